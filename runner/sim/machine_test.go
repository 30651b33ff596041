package sim

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/locklab/locklab/runner/experiment"
)

func TestTheBuiltInMachines(t *testing.T) {
	want := map[experiment.Machine][2]int{
		"sim-bus": {64, 1}, "sim-e10000": {64, 16}, "sim-e4500": {8, 1}, "sim-nocache": {64, 1}, "sim-2socket": {64, 2},
		"sim-xeon": {56, 2}, "sim-epyc": {192, 2}, "sim-graviton": {64, 1},
	}
	if files, _ := machineFiles.ReadDir("machines"); len(files) != len(Names()) {
		t.Errorf("there are %d files for the machines %v", len(files), Names())
	}
	for _, name := range Names() {
		m, err := Load(experiment.Machine(strings.ToUpper(string(name))))
		must(t, err)
		shape := m.Topology()
		got := [2]int{len(shape.CPUs), len(shape.Nodes)}
		if got != want[name] || m.name != name || !strings.HasPrefix(shape.Model, "simulated") {
			t.Errorf("%s loads as %s, %q, with CPUs and clusters %v", name, m.name, shape.Model, got)
		}
	}
}

func TestAFileAsPeopleSaveItGivesTheSameMachine(t *testing.T) {
	clean, err := Load(machineFile(t, "cpus = 8\nline-size = 32\ncaches = true\n[cost]\nmiss = '1us'\n"))
	must(t, err)
	for _, content := range []string{
		"\ufeffCPUs = \"8\"\r\nLine_Size = 32.0\r\ncaches = 'TRUE'\r\n[Cost]\r\nMISS = \" 1 µs\"\r\n",
		"cpus = 8\nline-size = 0x20\ncost = { miss = '1\xb5s' }",
	} {
		m, err := Load(machineFile(t, content))
		must(t, err)
		if !reflect.DeepEqual(m.model, clean.model) {
			t.Errorf("%q gives %+v, want %+v", content, m.model, clean.model)
		}
	}
}

func TestBadMachinesAreRefusedWithTheLineAndTheFix(t *testing.T) {
	for content, want := range map[string]string{
		"":                                      "mine.toml: a machine file must say how many CPUs",
		"cpus = 1025":                           `mine.toml:1: cpus: "1025" is out of range; it takes 1 to 1024`,
		"cpu = 4":                               `:1: there is no key "cpu" (did you mean cpus?)`,
		"cpus = 4\nclusters = 3":                ":2: clusters: 4 CPUs cannot form 3 equal clusters",
		"cpus = 4\nline-size = 48":              ":2: line-size: 48 is not a power of two; use 32 or 64",
		"cpus = 4\ncost = 3":                    ":2: cost must be a table",
		"cpus = 4\nmiss = '1us'":                ":2: miss belongs under [cost]",
		"[cost]\nmiss = '1us'\ncpus = 4":        ":3: cpus belongs at the top of the file",
		"cpus = 4\n[cost]\nhit = 0":             `:3: hit: "0" is out of range; it takes 1ns to 1ms`,
		"cpus = 4\n[cost]\nmiss = 50":           `:3: miss: "50" needs a unit`,
		"cpus = 4\n[cost]\nremote-miss = '1ns'": ":3: remote-miss (1ns) is below miss (50ns)",
		"cpus = 4\n[backoff]\nmin = '2us'\nmax = '1us'":         ":3: min is above max",
		"cpus = 4\n[die]\nsize = 3\nmiss = '9ns'":               ":2: [die] cannot part 4 CPUs into groups of 3",
		"cpus = 4\n[die]\nsize = 2":                             "needs a miss",
		"cpus = 4\n[die]\nsize = 2\nmiss = '9ns'":               "with remote-miss",
		"cpus = 4\n[die]\ngroups = '0-1/3'\nmiss = '9ns'":       "leaves out CPU 2",
		"cpus = 4\n[die]\ngroups = '0-2/2-3'\nmiss = '9ns'":     "has CPU 2 twice",
		"cpus = 4\nclusters = 2\n[die]\nsize = 4\nmiss = '9ns'": "leave out clusters",

		"cpus = 4\ncore = {size = 2, miss = '5ns'}\n" +
			"die = {groups = '0,2/1,3', miss = '9ns'}": "splits the core of CPU 0",

		"cpus = 4\n#" + strings.Repeat(" ", 1<<20): "over the limit of 1 MiB",
	} {
		if _, err := Load(machineFile(t, content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q gave %v, want %q", content, err, want)
		}
	}
	for name, want := range map[experiment.Machine]string{
		"sim-buss": "did you mean sim-bus?", "E4500": "did you mean sim-e4500?", "absent.toml": "absent.toml: ",
	} {
		if _, err := Load(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", name, err, want)
		}
	}
}

func TestAMissTakesTheTimeOfTheLevelAtWhichTwoCPUsMeet(t *testing.T) {
	machine := machineFile(t, "cpus = 32\ncost.remote-miss = '1600ns'\ncore = {size = 2, miss = '100ns'}\n"+
		"complex = {size = 4, miss = '200ns'}\ndie = {size = 8, miss = '400ns'}\n"+
		"socket = {size = 16, miss = '800ns'}\nbus = {request = 0, transfer = 0}")
	const settings = "threads=2 hold=0 think=0 cpus=0,%d"
	siblings := timeOf(figuresOf(t, machine, "clh", settings, 1))
	for _, other := range []int{2, 4, 8, 16} {
		got, want := timeOf(figuresOf(t, machine, "clh", settings, other))/siblings, float64(other)
		if got < 0.9*want || got > want {
			t.Errorf("CPUs 0 and %d take %.1f times as long as two siblings, want about %.0f", other, got, want)
		}
	}
}

func TestExtremeMachinesStillRun(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	for range 20 {
		content := fmt.Sprintf("cpus = %s\ncaches = %s\njitter = %s\nline-size = %s\nduration = '10us'\n",
			pick("1", "3", "1024"), pick("true", "false"), pick("0", "90"), pick("8", "256"))
		for _, key := range []string{
			"cost.hit", "cost.atomic", "cost.miss", "cost.pause", "cost.clock", "kernel.call",
		} {
			content += fmt.Sprintf("%s = %q\n", key, pick("1ns", "1ms"))
		}
		for _, key := range []string{"bus.request", "bus.transfer", "kernel.switch", "kernel.wake"} {
			content += fmt.Sprintf("%s = %q\n", key, pick("0", "1ms"))
		}
		content += fmt.Sprintf("kernel.slice = %q\n", pick("10us", "1s"))
		lock := pick("tas", "backoff", "mcs-park", "clh-nb")
		job := jobFor(t, machineFile(t, content), lock,
			"threads=4 patience=1us duration=20us wait="+pick("spin", "yield"))
		if round := roundOf(t, job); round.Violated() || round.Elapsed != job.Duration {
			t.Errorf("%s ran for %v, violated %v, on\n%s", lock, round.Elapsed, round.Violated(), content)
		}
	}
}

func TestAMachineSetsOnlyTheBackoffLimitsThatTheUserLeft(t *testing.T) {
	machine := machineFile(t, "cpus = 2\n[backoff]\nmin = '1us'\nmax = '8us'")
	for lock, want := range map[string]map[string]int64{
		"tas-b":           {"min": 1000, "max": 8000},
		"tas-b:min=200ns": {"min": 200, "max": 8000},
		"tas-b:min=10us":  {"min": 10_000, "max": 10_000},
		"tas-b:max=500ns": {"min": 500, "max": 500},
		"ticket-backoff":  {"base": 100},
	} {
		if got := jobFor(t, machine, lock, "threads=2").Knobs; !maps.Equal(got, want) {
			t.Errorf("%s gets %v, want %v", lock, got, want)
		}
	}
}

func TestTheManualHasEveryKeyAndAWorkingExample(t *testing.T) {
	page, err := os.ReadFile("../../docs/reference/machine-files.md")
	must(t, err)
	for _, k := range new(model).keys() {
		if !strings.Contains(string(page), "`"+k.path+"`") {
			t.Errorf("the manual does not list %s", k.path)
		}
	}
	for _, example := range strings.Split(string(page), "```toml\n")[1:] {
		example, _, _ = strings.Cut(example, "```")
		_, err = Load(machineFile(t, example))
		must(t, err)
	}
}

func FuzzMachineFile(f *testing.F) {
	f.Add("cpus = 4\nclusters = 2\njitter = '12.5%'\n[cost]\nmiss = '1us'\n[backoff]\nmin = 0")
	f.Add("cpus = 4\ndirectory = true\ncore = {groups = '0,2/1,3', miss = '5ns'}\n" +
		"cost = {remote-miss = '9ns', hold-off = '1us'}")
	f.Add("cpus = 1\ncaches = false\nline-size = 8\nkernel.slice = '10us'\nbus.request = 0")
	f.Fuzz(func(t *testing.T, content string) {
		machine := machineFile(t, content)
		if _, err := Load(machine); err != nil {
			if strings.ContainsRune(err.Error(), 0x1b) {
				t.Fatalf("%q", err)
			}
			return
		}
		if round := roundOf(t, jobFor(t, machine, "tas-b", "threads=2 duration=10us")); round.Violated() {
			t.Fatal("a sound lock let two in")
		}
	})
}
