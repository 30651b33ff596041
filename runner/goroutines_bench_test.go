package runner

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/internal/worker"
)

const (
	plainProgram = "testdata/plaingo"
	yieldingLock = plainProgram + "/yielding.go"
)

func buildPlainGo(tb testing.TB) string {
	tb.Helper()
	program := filepath.Join(tb.TempDir(), "plaingo.exe")
	if out, err := exec.Command("go", "build", "-o", program, "./"+plainProgram).CombinedOutput(); err != nil {
		tb.Fatalf("%v\n%s", err, out)
	}
	return program
}

func rateInPlainGo(tb testing.TB, program string, job experiment.Job) float64 {
	tb.Helper()
	steps := func(nanoseconds int64) string { return fmt.Sprint(int(float64(nanoseconds) * stepsPerNanosecond())) }
	out, err := exec.Command(program, "-lock", job.Lock, "-goroutines", strconv.Itoa(job.Threads),
		"-hold", steps(job.Hold.Nanoseconds()), "-think", steps(job.Think.Nanoseconds()),
		"-warm-up", worker.WarmUp(job).String(), "-duration", job.Duration.String()).CombinedOutput()
	rate, parseErr := strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
	if err != nil || parseErr != nil {
		tb.Fatalf("%s: %v\n%s", job.Lock, err, out)
	}
	return rate
}

// plainGoJobs has five locks of the catalog and a user's lock that yields, under the given settings.
func plainGoJobs(tb testing.TB, host Host, settings string) []experiment.Job {
	tb.Helper()
	rebuild.Source = os.DirFS("..")
	tb.Cleanup(func() { rebuild.Source = nil })
	users, err := load.ReadChoice(tb.Context(), yieldingLock, load.Options{}, true)
	if err != nil {
		tb.Fatal(err)
	}
	jobs := jobsFor(tb, host, "mutex rwmutex chan ttas mcs "+settings)
	for _, job := range jobsFor(tb, host, "mutex "+settings) {
		job.LockChoice = users
		own, err := Prepare(host, job.Spec)
		if err != nil {
			tb.Fatal(err)
		}
		jobs = append(jobs, own...)
	}
	return jobs
}

// BenchmarkBesidePlainGo runs real rounds on goroutines, in alternation with an ordinary program that
// does the same work. Each iteration is one round of each; give it -benchtime 15x.
// The target for each ratio is 0.8 to 1.25.
func BenchmarkBesidePlainGo(b *testing.B) {
	program, host := buildPlainGo(b), local(b)
	jobs := plainGoJobs(b, host, "scheduler=goroutines threads=2,16,200 duration=60ms")
	for _, job := range plainGoJobs(b, host, "threads=2,16,200 duration=60ms") {
		if job.Kind().FromFile { // a lock that yields must get the same figures under either scheduler
			jobs = append(jobs, job)
		}
	}
	all := make([]alternation, len(jobs))
	for b.Loop() {
		for i, job := range jobs {
			all[i].add(b, host, job, func() float64 { return rateInPlainGo(b, program, job) })
		}
	}
	table, worst := "\nlock         scheduler  contenders  ours ns   Go ns  ratio  quartiles", 1.0
	for i, job := range jobs {
		table += fmt.Sprintf("\n%-12s %-10s %10d %s", job.Lock, job.Scheduler, job.Threads, all[i])
		ratio := median(all[i].ratios)
		worst = max(worst, ratio, 1/ratio)
	}
	fmt.Println(table) // b.Log would cut it at ten lines
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(worst, "worst×")
}

func TestLongThePlainGoProgramRunsEveryLock(t *testing.T) {
	slowtest.Long(t)
	program := buildPlainGo(t)
	for _, job := range plainGoJobs(t, local(t), "scheduler=goroutines threads=2") {
		if rate := rateInPlainGo(t, program, job); rate <= 0 {
			t.Errorf("%s made %v acquisitions a second", job.Lock, rate)
		}
	}
}
