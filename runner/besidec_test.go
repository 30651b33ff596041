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

// alternation holds the rates of our rounds and of another program's, which take turns at going first.
type alternation struct{ ours, theirs, ratios []float64 }

func (a *alternation) add(b *testing.B, host Host, job experiment.Job, theirRate func() float64) {
	var ours, theirs float64
	turns := []func(){
		func() { theirs = theirRate() },
		func() {
			round, err := host.Run(b.Context(), job, nil)
			if err != nil || round.Violated() {
				b.Fatalf("%s: %v, %d violations", job.Name, err, round.Violations())
			}
			ours = round.Rate()
		},
	}
	turns[len(a.ours)%2]()
	turns[1-len(a.ours)%2]()
	a.ours, a.theirs, a.ratios = append(a.ours, ours), append(a.theirs, theirs), append(a.ratios, ours/theirs)
}

// String has both times of an operation, and the ratio with its quartiles.
func (a alternation) String() string {
	sorted := slices.Sorted(slices.Values(a.ratios))
	return fmt.Sprintf("%8.1f %7.1f %6.2f  %.2f-%.2f",
		1e9/median(a.ours), 1e9/median(a.theirs), median(sorted), sorted[len(sorted)/4], sorted[len(sorted)*3/4])
}

// BenchmarkBesideC runs real rounds, with all measuring on, in alternation with
// the C loop. Each iteration is one round of each; give it -benchtime 41x.
//
// On a Zen 5, removing parts of our loop in turn showed where its 3 ns go: 0.7 ns to the exclusion check, 0.5 ns
// to the Waiting flag, 0.5 ns to counting queued nodes, and under 0.1 ns to timing waits. The rest is branches on
// the settings, the no-ops that inlining leaves, and loads from the handle where C has fixed addresses. Our ttas
// also reads before it swaps, and C's lock does not. The code's place in memory moves a ratio by about 0.03.
func BenchmarkBesideC(b *testing.B) {
	program, host := buildCLoop(b), local(b)
	if len(host.Topology().CPUs) < 2 {
		b.Skip("this needs two CPUs")
	}
	const locks = "ttas alock clh mcs ticket think=0 duration=40ms "
	jobs := append(jobsFor(b, host, locks+"threads=1 hold=0,1ns"), jobsFor(b, host, locks+"threads=2 hold=0")...)
	jobs = slices.Concat(jobs, jobsFor(b, host, "futex threads=1,8 cpus=0-1 hold=0 think=0 duration=100ms"),
		jobsFor(b, host, "futex threads=1,8 cpus=0-1 duration=100ms"))
	all := make([]alternation, len(jobs))
	for b.Loop() {
		for i, job := range jobs {
			all[i].add(b, host, job, func() float64 { return rateInC(b, program, job) })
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
		table += fmt.Sprintf("\n%-7s %7d %5d %s", job.Lock, job.Threads, job.Hold, s)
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
