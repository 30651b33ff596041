package runner

import (
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/aclements/go-moremath/stats"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/internal/worker"
)

// inC names the counterpart of each of our locks.
var inC = map[string]string{
	"ttas": "fas", "ticket": "ticket", "alock": "anderson", "clh": "clh", "mcs": "mcs", "futex": "pthread",
}

func buildCLoop(tb testing.TB) string {
	tb.Helper()
	program := filepath.Join(tb.TempDir(), "ck_loop")
	out, err := exec.Command("cc", "-O2", "-pthread", "-o", program, "testdata/ck_loop.c").CombinedOutput()
	if err != nil {
		tb.Skipf("this needs a C compiler and libck-dev: %v\n%s", err, out)
	}
	return program
}

var stepsPerNanosecond = sync.OnceValue(func() float64 {
	_, steps := mem.Calibrate()
	return steps
})

func rateInC(tb testing.TB, program string, job experiment.Job) float64 {
	tb.Helper()
	steps := func(work time.Duration) string { return fmt.Sprint(math.Ceil(float64(work) * stepsPerNanosecond())) }
	args := []string{
		inC[job.Lock], steps(job.Hold), steps(job.Think),
		fmt.Sprint(int64(worker.WarmUp(job))), fmt.Sprint(int64(job.Duration)),
	}
	for _, seat := range job.Layout.Seats {
		args = append(args, strconv.Itoa(seat.CPU))
	}
	out, err := exec.Command(program, args...).CombinedOutput()
	rate, parseErr := strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
	if err != nil || parseErr != nil {
		tb.Fatalf("%v: %v\n%s", args, err, out)
	}
	return rate
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// BenchmarkBesideC runs real rounds, with all measuring on, in alternation with
// the C loop. Each iteration is one round of each; give it -benchtime 15x.
func BenchmarkBesideC(b *testing.B) {
	program, host := buildCLoop(b), local(b)
	if len(host.Topology().CPUs) < 2 {
		b.Skip("this needs two CPUs")
	}
	const locks = "ttas alock clh mcs ticket think=0 duration=40ms "
	jobs := append(jobsFor(b, host, locks+"threads=1 hold=0,1ns"), jobsFor(b, host, locks+"threads=2 hold=0")...)
	jobs = slices.Concat(jobs, jobsFor(b, host, "futex threads=1,8 cpus=0-1 hold=0 think=0 duration=100ms"),
		jobsFor(b, host, "futex threads=1,8 cpus=0-1 duration=100ms"))
	type series struct{ ours, theirs, ratios []float64 }
	all := make([]series, len(jobs))
	for b.Loop() {
		for i, job := range jobs {
			s := &all[i]
			var ours, theirs float64
			turns := []func(){
				func() { theirs = rateInC(b, program, job) },
				func() {
					round, err := host.Run(b.Context(), job, nil)
					if err != nil || round.Violated() {
						b.Fatalf("%s: %v, %d violations", job.Name, err, round.Violations())
					}
					ours = round.Rate()
				},
			}
			turns[len(s.ours)%2]()
			turns[1-len(s.ours)%2]()
			s.ours, s.theirs, s.ratios = append(s.ours, ours), append(s.theirs, theirs), append(s.ratios, ours/theirs)
		}
	}

	table := "\nlock    threads  hold  ours ns    C ns  ratio  quartiles"
	likeForLike := map[time.Duration][]float64{}
	for i, s := range all {
		job, ratio := jobs[i], median(s.ratios)
		// C's ticket lock releases with an atomic add, and handoffs between threads drift.
		if job.Threads == 1 && job.Lock != "ticket" && job.Lock != "futex" {
			likeForLike[job.Hold] = append(likeForLike[job.Hold], ratio)
		}
		slices.Sort(s.ratios)
		table += fmt.Sprintf("\n%-7s %7d %5d %8.1f %7.1f %6.2f  %.2f-%.2f", job.Lock, job.Threads, job.Hold,
			1e9/median(s.ours), 1e9/median(s.theirs), ratio, s.ratios[len(s.ratios)/4], s.ratios[len(s.ratios)*3/4])
	}
	fmt.Println(table) // b.Log would cut it at ten lines
	b.ReportMetric(0, "ns/op")
	for hold, ratios := range likeForLike {
		b.ReportMetric(stats.GeoMean(ratios), fmt.Sprintf("geomean×C/%dns", hold))
		b.ReportMetric(slices.Min(ratios), fmt.Sprintf("lowest×C/%dns", hold))
	}
}

func TestLongTheCLoopRunsEveryLock(t *testing.T) {
	slowtest.Long(t)
	program := buildCLoop(t)
	for _, job := range jobsFor(t, local(t), "ttas ticket alock clh mcs futex threads=1") {
		if rate := rateInC(t, program, job); rate <= 0 {
			t.Errorf("%s made %v acquisitions a second", job.Lock, rate)
		}
	}
}
