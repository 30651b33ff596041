package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
	"github.com/locklab/locklab/internal/results/stats"
	"github.com/locklab/locklab/internal/results/whatif"
	"github.com/locklab/locklab/internal/usercode/profile"
)

// buildIn builds a package of a module in testdata, with the recorder or without.
func buildIn(t testing.TB, module string, withRecorder bool, args ...string) (binary string) {
	t.Helper()
	binary = filepath.Join(t.TempDir(), "program")
	args = slices.Concat([]string{"go", "build", "-o", binary}, args)
	if withRecorder {
		args = slices.Concat([]string{clitest.Binary(t), "profile", "--"}, args)
	}
	build := exec.CommandContext(t.Context(), args[0], args[1:]...)
	build.Dir = filepath.Join("testdata", module)
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %v\n%s", args, err, output)
	}
	return binary
}

// numbersFrom runs a command that prints some.
func numbersFrom(t testing.TB, args ...string) (numbers []float64) {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), args[0], args[1:]...).Output()
	if err != nil {
		t.Fatalf("%v: %v", args, err)
	}
	for field := range strings.FieldsSeq(string(output)) {
		n, err := strconv.ParseFloat(field, 64)
		if err != nil {
			t.Fatalf("%v printed %q", args, output)
		}
		numbers = append(numbers, n)
	}
	return numbers
}

// recordNumbers runs such a command under locklab.
func recordNumbers(t testing.TB, args ...string) (numbers []float64, path string, p profile.Profile) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "app.json")
	numbers = numbersFrom(t, slices.Concat([]string{clitest.Binary(t), "profile", "-o", path, "--"}, args)...)
	p, err := profile.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return numbers, path, p
}

func lockOf(t testing.TB, p profile.Profile, name string) profile.Lock {
	t.Helper()
	var names []string
	for _, l := range p.Locks {
		if l.Name == name {
			return l
		}
		names = append(names, l.Name)
	}
	t.Fatalf("the profile has no %s, only %v", name, names)
	return profile.Lock{}
}

// stepsFor returns the steps of the subject's work that take so many nanoseconds.
func stepsFor(b *testing.B, subject string, nanoseconds float64) string {
	const trial = 1000
	each := numbersFrom(b, subject, "timed", "1", strconv.Itoa(trial), "1ms")[0] / trial
	return strconv.Itoa(int(math.Round(nanoseconds / each)))
}

// BenchmarkRecordingCost runs a lock-bound program with holds of 100 ns by turns without and with recording.
func BenchmarkRecordingCost(b *testing.B) {
	plain, recorded := buildIn(b, "subject", false), buildIn(b, "subject", true)
	steps := stepsFor(b, plain, 100)
	for _, goroutines := range []string{"1", "2", "8", "200"} {
		b.Run("goroutines="+goroutines, func(b *testing.B) {
			var kept, stated []float64
			for b.Loop() {
				without := numbersFrom(b, plain, "timed", goroutines, steps, "500ms")[1]
				with, _, p := recordNumbers(b, recorded, "timed", goroutines, steps, "500ms")
				kept, stated = append(kept, with[1]/without), append(stated, p.Cost.Share)
			}
			b.ReportMetric(100*(1-stats.Median(kept)), "%lost")
			b.ReportMetric(100*stats.Median(stated), "%stated")
		})
	}
}

// BenchmarkRecordingAccuracy holds the median hold and the rate against those that the program has timed itself.
func BenchmarkRecordingAccuracy(b *testing.B) {
	recorded := buildIn(b, "subject", true)
	for _, nanoseconds := range []float64{30, 100, 1000, 20_000} {
		for _, goroutines := range []string{"1", "50"} {
			b.Run(fmt.Sprintf("hold=%g/goroutines=%s", nanoseconds, goroutines), func(b *testing.B) {
				steps := stepsFor(b, recorded, nanoseconds)
				var excesses, rates []float64
				for b.Loop() {
					truth, _, p := recordNumbers(b, recorded, "timed", goroutines, steps, "1s")
					l := lockOf(b, p, "Counter.mu")
					excesses = append(excesses, l.Hold.P50-truth[0])
					rates = append(rates, l.OpsPerSec/truth[1])
				}
				b.ReportMetric(stats.Median(excesses), "ns-over")
				b.ReportMetric(stats.Median(rates), "rate/true")
			})
		}
	}
}

// trial is one change of one program.
type trial struct {
	program string
	whatif.Change
	real float64
}

func (t trial) miss() float64 { return math.Abs(math.Log(t.Gain / t.real)) }

// BenchmarkPredictions records each of the programs, asks what would help, and then runs the real changes.
func BenchmarkPredictions(b *testing.B) {
	var trials []trial
	for b.Loop() {
		mains, _ := filepath.Glob("testdata/programs/*/main.go")
		for _, main := range mains {
			trials = append(trials, tryProgram(b, filepath.Base(filepath.Dir(main)))...)
		}
	}
	var logs []float64
	for _, t := range trials {
		logs = append(logs, math.Log(t.real))
	}
	bestConstant := stats.Median(logs) // it has the least mean error
	var near, inRange, missed, missedByConstant float64
	worstAdvised := math.Inf(1)
	for i, t := range trials {
		missed, missedByConstant = missed+t.miss(), missedByConstant+math.Abs(logs[i]-bestConstant)
		if t.miss() <= math.Log(1.3) {
			near++
		}
		if t.Low/1.1 <= t.real && t.real <= t.High*1.1 {
			inRange++
		}
		if t.IsAdvised() {
			worstAdvised = min(worstAdvised, t.real)
		}
	}
	n := float64(len(trials))
	b.ReportMetric(n, "changes")
	b.ReportMetric(100*near/n, "%within-1.3x")
	b.ReportMetric(100*inRange/n, "%near-range")
	b.ReportMetric(math.Exp(missed/n), "mean-error")
	b.ReportMetric(math.Exp(missedByConstant/n), "constant-error")
	b.ReportMetric(missed/missedByConstant, "error/constant")
	b.ReportMetric(worstAdvised, "worst-advised")
}

// tryProgram leaves out a predicted change that cannot be made in the program.
func tryProgram(b *testing.B, name string) (trials []trial) {
	const rounds, roundLength = 7, "500ms"
	_, path, _ := recordNumbers(b, buildIn(b, "programs", true, "./"+name), "3s")
	output, err := exec.Command(clitest.Binary(b), "compare", "--like", path, "--format", "json").Output()
	var saved struct {
		WhatIf whatif.Answer `json:"what_if"`
	}
	if err != nil || json.Unmarshal(output, &saved) != nil {
		b.Fatalf("%s: %v\n%s", name, err, output)
	}
	binaries := []string{buildIn(b, "programs", false, "./"+name)}
	for _, kind := range []whatif.Kind{whatif.Outside, whatif.Stripes, whatif.Swap} {
		if _, err := os.Stat(filepath.Join("testdata/programs", name, string(kind)+".go")); err != nil {
			continue
		}
		// A change that locklab finds no reason to try counts as a prediction of no gain.
		t := trial{program: name, Change: whatif.Change{Kind: kind, Gain: 1, Low: 1, High: 1, Verdict: whatif.NoGain}}
		if i := slices.IndexFunc(saved.WhatIf.Changes, func(c whatif.Change) bool { return c.Kind == kind }); i >= 0 {
			t.Change = saved.WhatIf.Changes[i]
		}
		trials = append(trials, t)
		binaries = append(binaries, buildIn(b, "programs", false, "-tags", string(kind), "./"+name))
	}
	rates := make([][]float64, len(binaries))
	for range rounds {
		for i, binary := range binaries {
			rates[i] = append(rates[i], numbersFrom(b, binary, roundLength)[0])
		}
	}
	for i := range trials {
		t := &trials[i]
		t.real = stats.Median(rates[i+1]) / stats.Median(rates[0])
		fmt.Printf("%-9s %-8s predicted %5.2f (%5.2f to %5.2f)  real %5.2f  %-12s replay/recorded %.2f\n",
			name, t.Kind, t.Gain, t.Low, t.High, t.real, t.Verdict, saved.WhatIf.Replayed/saved.WhatIf.Recorded)
	}
	return trials
}
