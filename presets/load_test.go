package presets

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode"

	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"

	"github.com/locklab/locklab/presets/internal/expr"
	"github.com/locklab/locklab/presets/internal/load"
	"github.com/locklab/locklab/runner/experiment"
)

const fourLines = `title = "Two fair locks"
locks = ["ticket", "mcs"]
threads = 2
hold = "1us"
`

func TestFourLinesAreAPreset(t *testing.T) {
	e := take(t, speeds(map[string]uint64{"ticket": 2000, "mcs": 1000}), fourLines)
	results := e.record().Results
	if len(results) != 2 || results[1].Lock != "mcs" || results[1].Threads != 2 || results[1].Hold != time.Microsecond {
		t.Errorf("it ran %+v", results)
	}
	wantAll(t, told(e), "Two fair locks", "ticket 2.02 k/s", "locklab ticket mcs --threads 2 --hold 1us")
}

const anotherName = "timeout = \"15us\"\n"

func TestTimeoutIsAnotherNameForPatience(t *testing.T) {
	e := take(t, speeds(map[string]uint64{"ticket": 2000, "mcs": 1000}), fourLines+anotherName)
	if got := e.record().Results[0].Patience; time.Duration(got) != 15*time.Microsecond {
		t.Errorf("the patience is %v", got)
	}
	path := filepath.Join(t.TempDir(), "both.toml")
	if err := os.WriteFile(path, []byte(fourLines+anotherName+`patience = "1us"`), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Load(path); err == nil || !strings.Contains(err.Error(), "keep one of the two") {
		t.Errorf("both keys gave %v", err)
	}
}

func TestTheSampleRunsWithEveryKey(t *testing.T) {
	p := must(Load("testdata/sample.toml"))
	both := append(p.Source(), must(Load("testdata/tasks.toml")).Source()...)
	both = append(both, anotherName...)
	for _, key := range load.Keys() {
		if !regexp.MustCompile(`(?m)^\[*` + key + `\b`).Match(both) {
			t.Errorf("testdata/sample.toml lacks the key %s", key)
		}
	}
	e := must(p.Start(speeds(map[string]uint64{"ttas": 3e6, "ticket": 1e6, "backoff": 1e6}), nil))
	runAll(t, e)
	if story := told(e); strings.Index(story, "On SIMULATED") > strings.Index(story, "On real cores") {
		t.Errorf("the run that decides is not shown first:\n%s", story)
	}
	wantAll(t, told(e),
		"needs 16 CPUs, and this machine has 2 CPUs", "On SIMULATED small-machine.toml", "Cannot tell on this machine",
		"(Simulated figures.) It was 3.00× as fast.", "That was 4 threads, in {braces}.",
		"while serving != mine { pause }",
		"It was profile.json:Cache.mu, with a hold of 1µs, a think of 650ns and 200 goroutines.",
		"A thousand take", "DEADLOCK", "Shown in the simulator", "locklab trace aba", "locklab ttas ticket --threads 3")
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	clean := strings.Replace(fourLines, "Two fair", "Two naïve µ", 1)
	story := func(text string) string {
		p := must(Load(write(t, filepath.Join(t.TempDir(), "a.toml"), text)))
		e := must(p.Start(speeds(map[string]uint64{"ticket": 2000, "mcs": 1000}), nil))
		runAll(t, e)
		return told(e)
	}
	want := story(clean)
	inCapitals := strings.NewReplacer("locks =", "Locks =", "threads", "THREADS", "mcs", "MCS", "1us", "1 US")
	for name, text := range map[string]string{
		"a byte-order mark": "\ufeff" + clean,
		"CRLF":              strings.ReplaceAll(clean, "\n", "\r\n"),
		"UTF-16":            must(utf.UTF16(utf.LittleEndian, utf.UseBOM).NewEncoder().String(clean)),
		"Windows-1252":      must(charmap.Windows1252.NewEncoder().String(clean)),
		"capitals":          inCapitals.Replace(clean),
		"a quoted number":   strings.Replace(clean, "= 2", `= " 2"`, 1),
		"locks in a string": strings.Replace(clean, `["ticket", "mcs"]`, `"ticket, mcs"`, 1),
	} {
		if got := story(text); got != want {
			t.Errorf("with %s the story is\n%s\nwant\n%s", name, got, want)
		}
	}
}

func TestMistakesAreRefusedWithLineAndAdvice(t *testing.T) {
	const lesson = "[[lesson]]\nclaim = 'c'\n"
	check := func(text string) string { return lesson + "check = '" + text + "'" }
	for more, want := range map[string]string{
		"thread = 2":                      ":3: there is no key \"thread\" (did you mean threads?)",
		"starter = 'package p'":           "add kind = \"code\"",
		"command = 'ls'":                  ":3: there is no key",
		"ssh = 'host'":                    ":3: there is no key",
		"hold = [\n'1us',\n'100']":        ":5: hold: \"100\" needs a unit",
		"hold = []":                       ":3: hold is empty",
		"place = 'scater'":                "did you mean scatter?",
		"wait = ['spin', 'yield']":        "write also = [{ wait",
		"machine = 'sim-buss'":            "did you mean sim-bus?",
		"machine = '//server/x.toml'":     "names another computer",
		`machine = '\\server\x.toml'`:     "names another computer",
		"machine = 'nowhere.toml'":        "there is no machine file",
		"hold = '1-4000'":                 ":3: hold",
		"also = { threads = '1-4000' }":   "at most 500 results",
		"show = 'jian'":                   "did you mean jain?",
		"show = 'wait_ns'":                "write wait_ns.p",
		"show = 'throughput'":             "ops_per_sec",
		"needs.cpu = 2":                   "did you mean cpus?",
		"needs.cpus = 0":                  "1 to 4096",
		"simulate = 'real'":               "needs a simulated machine",
		"choices = ['a']":                 "choices need a question",
		"kind = 'verfy'":                  "did you mean verify?",
		"kind = 'verify'":                 ":2: threads has no effect on a verify step",
		"takes = 'long'":                  "is not a time",
		"intro = 'with {threads}'":        "only after a run",
		"question = 'q'\n[[step]]":        ":3: this file has steps",
		"[[step]]\nscene = 'abba'":        ":4: scene: there is no choice \"abba\" (did you mean aba?)",
		"[try]\nhold = [0, '1us']":        ":4: the lab runs one setup",
		"explain = 'a { b'":               "no partner",
		"explain = '''\na\n\n{jian}'''":   ":6: explain: a measure step has no figure \"jian\" (did you mean jain?)",
		"explain = '{jain(mcs)}'":         "add threads=most",
		"explain = '{jain(threads=1)}'":   "add a lock, such as mcs",
		lesson:                            "a lesson needs a claim",
		check("jain(mcs, threads=1)"):     ":5: check: it needs one of",
		check("jain(msc) > 0"):            "did you mean mcs?",
		check("jain(clh) > 0"):            "only with mcs or tas",
		check("jain(mcs, threads=3) > 0"): "only with threads=1 or threads=2",
		check("jain(mcs, thread=1) > 0"):  "did you mean threads?",
		check("mcs.jain > 0"):             "the figure comes first",
		check("jain(mcs > 0"):             "brackets",
		check("0 < jain < 1"):             "more than once",

		check("jain(mcs, threads=1) > 90"):                                     "a percentage needs its sign",
		check("wait_ns.max(mcs, threads=1) > 90"):                              "needs a unit",
		check("status(mcs, threads=1) = staled"):                               "did you mean stalled?",
		check("status(mcs, threads=1) > ok"):                                   "with = or !=",
		check("traffic.misses(mcs, threads=1) > 1"):                            "only a simulated machine",
		check("nodes.live_peak(tas, threads=1) > 1"):                           "the lock has no queue nodes",
		check("jain(mcs, threads=1) > ops_per_sec(mcs, threads=1)"):            "two of a kind",
		check("ops_per_sec(mcs, threads=1) = ops_per_sec(tas, threads=1)"):     "never exactly equal",
		"question = 'q'\nchoices = ['x']\nanswer = 'z'\n" + check("lines = 1"): "a setting",
	} {
		_, err := parse("my.toml", []byte("locks = ['mcs', 'tas']\nthreads = [1, 2]\n"+more))
		if err == nil || !strings.HasPrefix(err.Error(), "my.toml") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngives %v\nwant %s", more, err, want)
		}
	}
}

func TestMistakesInACodeStepAreRefused(t *testing.T) {
	const (
		step  = "kind = 'code'\nfile = 'a.go'\nstarter = 'package p'\n"
		tests = "tests = 'package p; func TestA() {}'\n"
	)
	for more, want := range map[string]string{
		"rules = 'waiters-reed'":                    "did you mean waiters-read?",
		"rules = 'monitor'":                         "monitor is for a step with tests",
		"rules = ['watch-own', 'watch-slot']":       "watch-slot and watch-own ask for different algorithms",
		"most-bytes = 0":                            "write a number of bytes",
		"points = -1":                               "write a number from 0 to 1000",
		"points = 'nan'":                            "write a number from 0 to 1000",
		tests + "rules = 'fair'":                    "fair is for a lock",
		tests + "threads = 4":                       "this step is judged by its tests",
		"tests = 'a_test.go'":                       "no name of a file",
		"tests = 'package p'":                       "and has 0",
		"tests = 'package p; func TestA() { f() }'": "must compile together",
	} {
		_, err := parse("a.toml", []byte(step+more))
		wantAll(t, fmt.Sprint(err), want)
	}
}

func TestAHugeFileIsRefused(t *testing.T) {
	_, err := Load(write(t, filepath.Join(t.TempDir(), "a.toml"), fourLines+strings.Repeat("#\n", 1<<19)))
	wantAll(t, fmt.Sprint(err), "1 MiB")
}

func TestEndlessPlaceholdersAreRefused(t *testing.T) {
	_, err := parse("a.toml", []byte(fourLines+"explain = '"+strings.Repeat("{hold}", expr.MostReferences+1)+"'"))
	wantAll(t, fmt.Sprint(err), "a.toml:5:", "at most 1000 times")
}

func TestAnErrorQuotesOnlyAMachineFileBesideThePreset(t *testing.T) {
	folder := t.TempDir()
	write(t, filepath.Join(folder, "private.toml"), "hunter2 = 1")
	_, err := Load(write(t, filepath.Join(folder, "course", "a.toml"), fourLines+"machine = '../private.toml'"))
	wantAll(t, fmt.Sprint(err), "a.toml:5:", "not a valid machine file")
	wantNone(t, fmt.Sprint(err), "hunter2")

	write(t, filepath.Join(folder, "course", "mine.toml"), "cpu = 4")
	_, err = Load(write(t, filepath.Join(folder, "course", "a.toml"), fourLines+"machine = 'mine.toml'"))
	wantAll(t, fmt.Sprint(err), "a.toml:5:", "mine.toml:1:", "cpus")
}

func TestOwnPresetsAreListedAndABadOneHidesNone(t *testing.T) {
	for _, name := range []string{"XDG_CONFIG_HOME", "HOME", "AppData"} {
		t.Setenv(name, t.TempDir())
	}
	for name, text := range map[string]string{
		"a-bad.toml": "thread = 1",
		"Mine.TOML":  fourLines + "machine = 'box.toml'",
		"box.toml":   "cpus = 2",
		"aba.toml":   fourLines,
		"notes.txt":  "?",
	} {
		write(t, filepath.Join(Folder(), name), text)
	}
	all, problems := List()
	own := all[len(all)-2:]
	if own[0].Name != "Mine" || own[1].Name != "aba.toml" || all[len(all)-3].Path != "" || len(problems) != 1 {
		t.Fatalf("it lists %s and %s, with the problems %v", own[0].Name, own[1].Name, problems)
	}
	wantAll(t, problems[0].Error(), "a-bad.toml:1:")
	if must(Find("mine")).Path == "" || must(Find("aba.toml")).Path == "" || must(Find("ABA")).Path != "" {
		t.Error("a name finds the wrong preset")
	}
	_, err := Find("lost-update")
	wantAll(t, fmt.Sprint(err), "did you mean lost-updates?")
}

func TestASavedSetupComesBack(t *testing.T) {
	folder, random := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	machine := write(t, filepath.Join(folder, "machines", "my box.toml"), "cpus = 4")
	for i := range 100 {
		backoff := must(experiment.ParseLock("backoff:min=1us,max=2us"))
		plan := experiment.NewPlan(backoff, experiment.LockChoice{Lock: "mcs"})
		for _, setting := range experiment.Table() {
			for range random.IntN(4) {
				setting.Step(&plan.Base, true)
			}
		}
		if i%2 == 0 {
			plan.Base.Machine = experiment.Machine(machine)
		}
		path := filepath.Join(folder, `a "b".toml`)
		text := must(FromPlan(plan, path))
		// The outline of a lesson must be good as it stands, too.
		text = regexp.MustCompile(`(?m)^# (\S+ =|\[)`).ReplaceAll(text, []byte("$1"))
		step := must(parse(path, text)).file.Steps[0]
		sameLock := step.Plan.Locks[0].Label() == plan.Locks[0].Label()
		if step.Plan.Base != plan.Base || !sameLock || len(step.Lessons) != 1 {
			t.Fatalf("%+v comes back as %+v from\n%s", plan, step.Plan, text)
		}
	}
}

// survives loads a text, and if that works runs and tells it. Nothing may panic, or
// let a control code through.
func survives(t *testing.T, text []byte) {
	var output string
	if p, err := parse("testdata/fuzz.toml", text); err != nil {
		output = err.Error()
	} else if e, err := p.Start(speeds(map[string]uint64{"ttas": 2000, "ticket": 1000}),
		Overrides{"repeat": "5"}); err == nil {
		for i, step := range e.Steps {
			if step.plan.Kind == expr.Measure {
				e.Steps[i] = must(step.Run(t.Context(), nil))
			}
		}
		output = e.Text(View{Width: 60}) + string(e.Markdown()) + string(must(e.JSON()))
	}
	if strings.ContainsFunc(output, func(r rune) bool { return unicode.IsControl(r) && r != '\n' }) {
		t.Fatalf("a control code comes through from %q in %q", text, output)
	}
}

func TestADamagedSampleNeverPanics(t *testing.T) {
	sample, random := must(os.ReadFile("testdata/sample.toml")), rand.New(rand.NewPCG(3, 4))
	splices := []string{
		"", `\u001b`, "{", "}", "(", ")", ",", "=", "0", "-1", " ", "/", "*", "\n",
		"most", `"`, "µ", "[", "9999999999999999999999",
	}
	for range 400 {
		at := random.IntN(len(sample) - 8)
		splice := splices[random.IntN(len(splices))]
		survives(t, fmt.Appendf(nil, "%s%s%s", sample[:at], splice, sample[at+random.IntN(8):]))
	}
}

func FuzzPreset(f *testing.F) {
	f.Add(must(os.ReadFile("testdata/sample.toml")))
	f.Add([]byte(fourLines))
	f.Fuzz(survives)
}

func FuzzCheckAndText(f *testing.F) {
	f.Add("ops_per_sec(ttas, threads=most) / ops_per_sec(ticket threads = 1) >= 1.5x",
		"{2 * wait_ns.p50(ttas, threads=1)} {{")
	f.Add("status(backoff:min=1us,max=2us, threads=least) != stalled", "a\n\n    b {hold}")
	f.Fuzz(func(t *testing.T, check, text string) {
		survives(t, fmt.Appendf(nil, "locks = ['ttas', 'ticket', 'backoff:min=1us,max=2us']\nthreads = [1, 2]\n"+
			"explain = %q\nlesson = { claim = 'c', check = %q }", text, check))
	})
}

func TestADecimalCommaGetsAWarningAndAListNone(t *testing.T) {
	for hold, want := range map[string]int{`"0,5us"`: 1, `[0, "5us"]`: 0, `"0,100ns"`: 0} {
		if p := must(parse("t.toml", []byte("locks = 'mcs'\nhold = "+hold))); len(p.Warnings) != want {
			t.Errorf("%s gives %q", hold, p.Warnings)
		}
	}
}

func TestARepeatedRangeCostsNoMoreThanItsText(t *testing.T) {
	text := []byte("locks = 'mcs'\nthreads = '" + strings.Repeat("1-4096,", 1500) + "'")
	allocations := testing.AllocsPerRun(1, func() {
		_, err := parse("t.toml", text)
		wantAll(t, fmt.Sprint(err), "at most 500 results")
	})
	if allocations > 1500*100 {
		t.Errorf("it made %.0f allocations", allocations)
	}
}
