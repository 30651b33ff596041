package replica

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim"
	"github.com/locklab/locklab/topology"
)

func costsOf(cpus topology.CPUSet, between func(a, b int) float64) experiment.LineCosts {
	costs := experiment.LineCosts{CPUs: cpus}
	for i, b := range cpus {
		for _, a := range cpus[:i] {
			costs.Pairs = append(costs.Pairs, experiment.LineCost{A: a, B: b, Nanoseconds: between(a, b)})
		}
	}
	return costs
}

func first(cpus int) topology.CPUSet { return slices.Concat(singles(cpus)...) }

func loaded(t *testing.T, description string, levels []Level) sim.Machine {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mine.toml")
	if err := os.WriteFile(path, File(description, levels), 0o600); err != nil {
		t.Fatal(err)
	}
	machine, err := sim.Load(experiment.Machine(path))
	if err != nil {
		t.Fatal(err)
	}
	return machine
}

func TestGroupsAreFoundThroughNoiseAndAnyNumbering(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		sizes := []int{2 + random.IntN(2)}
		for range random.IntN(5) {
			sizes = append(sizes, sizes[len(sizes)-1]*(2+random.IntN(2)))
		}
		seat := random.Perm(sizes[len(sizes)-1])
		levels := LevelsOf(costsOf(first(len(seat)), func(a, b int) float64 {
			level := slices.IndexFunc(sizes, func(size int) bool { return seat[a]/size == seat[b]/size })
			return float64(int(8)<<level) * (0.9 + random.Float64()/5)
		}), 0)
		if len(levels) != len(sizes) {
			t.Fatalf("groups of %v give %+v", sizes, levels)
		}
		for i, level := range levels {
			for _, group := range level.Groups {
				inAnother := func(cpu int) bool { return seat[cpu]/sizes[i] != seat[group[0]]/sizes[i] }
				if len(group) != sizes[i] || slices.ContainsFunc(group, inAnother) {
					t.Fatalf("groups of %v give the %s %v", sizes, level.Name, group)
				}
			}
		}
		m := loaded(t, "a \"name\"\x1b\xff\U000e0001", levels).Topology()
		if len(sizes) > 1 && !reflect.DeepEqual(m.Cores, levels[0].Groups) {
			t.Fatalf("the file has the cores %v, want %v", m.Cores, levels[0].Groups)
		}
	}
}

func TestUnevenMachines(t *testing.T) {
	pick := func(near bool, yes, no float64) float64 { return map[bool]float64{true: yes, false: no}[near] }
	for want, between := range map[string]func(a, b int) float64{
		"machine [0-15]": func(a, b int) float64 { return pick(a+b == 1, 5, 40) },
		"core [0-1 2-3 4 5 6 7 8 9 10 11 12 13 14 15] machine [0-15]": func(a, b int) float64 {
			return pick(a/2 == b/2 && b < 4, 5, 40)
		},
		"socket [0-7 8-15] machine [0-15]": func(a, b int) float64 {
			return pick(b < 8, 20, pick(a >= 8, 35, 100))
		},
		"socket [0-4 5-9 10-14 15] machine [0-15]": func(a, b int) float64 {
			return pick(b < 10 && a/5 == b/5, 20, pick(a/5 == b/5, 35, 50))
		},
		"die [0-3 4-7 8-11 12-15] socket [0-7 8-15] machine [0-15]": func(a, b int) float64 {
			return pick(a/4 == b/4, 20, pick(b < 8, 100, 200))
		},
	} {
		var got []string
		for _, level := range LevelsOf(costsOf(first(16), between), 2) {
			got = append(got, fmt.Sprint(level.Name, " ", level.Groups))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestBackoffLimitsAreThoseOfAServer(t *testing.T) {
	server, err := sim.Load("sim-2socket")
	if err != nil {
		t.Fatal(err)
	}
	job := experiment.Job{
		Spec: experiment.Spec{LockChoice: experiment.LockChoice{Lock: "hbo"}, Settings: experiment.Defaults()},
	}
	job.Threads, job.Layout.Seats = 1, make([]topology.Seat, 1)
	mine := loaded(t, "", LevelsOf(costsOf(first(2), func(int, int) float64 { return 40 }), 1)).Complete(job)
	if theirs := server.Complete(job); mine.MachineKnobs != theirs.MachineKnobs || mine.MachineKnobs == "" {
		t.Errorf("hbo gets %q, want %q", mine.MachineKnobs, theirs.MachineKnobs)
	}
}

// samplingHost answers for few CPUs at a time, as real ones do.
type samplingHost struct{ runner.Host }

func (samplingHost) LineCosts(_ context.Context, cpus topology.CPUSet) (experiment.LineCosts, error) {
	return costsOf(cpus[:min(len(cpus), 32)], func(a, b int) float64 { return float64(1000*a + b) }), nil
}

func TestEveryPairIsMeasuredOnce(t *testing.T) {
	for _, n := range []int{2, 16, 17, 70} {
		var shares []float64
		costs, err := Measure(t.Context(), samplingHost{}, first(n + 5)[5:], func(share float64) {
			shares = append(shares, share)
		})
		s := squareOf(costs)
		if err != nil || len(costs.Pairs) != n*(n-1)/2 || s[n-1][0] != float64(5000+n+4) ||
			!slices.IsSorted(append(shares, 1)) {
			t.Errorf("%d CPUs give %d pairs, the progress %v and %v", n, len(costs.Pairs), shares, err)
		}
	}
}

func TestAMatrixIsReadAsPeopleSaveIt(t *testing.T) {
	want := []experiment.LineCost{
		{A: 0, B: 1, Nanoseconds: 7.5},
		{A: 0, B: 2, Nanoseconds: 40},
		{A: 1, B: 2, Nanoseconds: 41},
	}
	for _, text := range []string{
		",,\n7.5,,\n40,41,\n", "\n7.5\n \n40, 41", ";;\n7,5;;\n\"40\";4.1e1;\n;;\n\n", "\t\t\n7.5\t\t\n40\t41\t",
	} {
		costs, doubt, err := parseMatrix(text)
		if err != nil || doubt != "" || !slices.Equal(costs.Pairs, want) || len(costs.CPUs) != 3 {
			t.Errorf("%q gives %v, %q, %v", text, costs, doubt, err)
		}
	}
}

func TestLinesThatEndInAnExtraSeparatorAreReadWithAWarning(t *testing.T) {
	const whole = ",,,\n7,,,\n40,41,,\n42,43,8,\n"
	want, _, err := parseMatrix(whole)
	if err != nil {
		t.Fatal(err)
	}
	for _, separator := range []string{",", ";", "\t"} {
		text := strings.NewReplacer(",", separator, "\n", separator+"\n").Replace(whole)
		costs, doubt, err := parseMatrix(text)
		if err != nil || !slices.Equal(costs.Pairs, want.Pairs) || !strings.Contains(doubt, "read as 4 CPUs") {
			t.Errorf("%q gives %v, %q, %v", text, costs, doubt, err)
		}
	}
}

func TestABadMatrixIsRefusedByRowAndColumn(t *testing.T) {
	for text, want := range map[string]string{
		"":                          "2 to 1024",
		strings.Repeat("1\n", 1025): "2 to 1024",
		",,\n7,,\n40,,":             "row 3, column 2 is empty",
		",,\n7,8,\n40,41,":          "row 2, column 2 should be empty",
		",,\n7,,\n40,fast,":         `row 3, column 2 has "fast"`,
		",,\nNaN,,\n40,41,":         "row 2, column 1",
		",,\n-7,,\n40,41,":          "row 2, column 1",
		"cpu0,cpu1\n,\n7,":          "row 1, column 1",
		",,,\n7,,,\n40,41,,":        "row 4 is missing",
		"\n7,,,\n40,41,,":           "if there are only 3 CPUs, remove the last comma",
		",,,\n7,,,":                 "row 3 is missing",
	} {
		if _, _, err := parseMatrix(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q gives %v, want %q", text, err, want)
		}
	}
}

func FuzzMatrix(f *testing.F) {
	f.Add(",,,\n7,,,\n40,41,,\n40,41,7,")
	f.Fuzz(func(t *testing.T, text string) {
		costs, _, err := parseMatrix(text)
		if err == nil && len(loaded(t, "fuzzed", LevelsOf(costs, 0)).Topology().CPUs) != len(costs.CPUs) {
			t.Error("the file has other CPUs than the matrix")
		}
	})
}
