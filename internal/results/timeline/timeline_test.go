package timeline

import (
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

func TestMain(m *testing.M) {
	runner.ServeIfWorker()
	m.Run()
}

// record takes a lock and settings, such as "mcs threads=4".
func record(t *testing.T, setup string) *Recording {
	t.Helper()
	words := strings.Fields(setup)
	plan := experiment.NewPlan(experiment.LockChoice{Lock: words[0]})
	for _, word := range words[1:] {
		name, value, _ := strings.Cut(word, "=")
		if err := plan.Set(experiment.SettingName(name), value); err != nil {
			t.Fatal(err)
		}
	}
	host, _ := runner.Local()
	specs, _ := plan.Specs()
	jobs, err := runner.Prepare(host, specs...)
	if err != nil {
		t.Fatal(err)
	}
	jobs[0].Timeline = true
	round, err := host.Run(t.Context(), jobs[0], nil)
	if err != nil {
		t.Fatal(err)
	}
	return Read(round.Timeline)
}

func TestEachEffectShowsAndIsTold(t *testing.T) {
	for setup, want := range map[string]string{
		"backoff machine=sim-bus threads=4 think=0":              "The holder takes it straight back",
		"mcs machine=sim-bus threads=8":                          "in the order in which they came.",
		"ttas machine=sim-bus threads=16":                        "overtake a thread",
		"cohort machine=sim-2socket threads=8 place=scatter":     "A cluster keeps the lock for about",
		"hclh machine=sim-2socket threads=64 place=scatter":      "A cluster keeps the lock for about",
		"mcs machine=sim-bus threads=4 cpus=0-1":                 "the next in line is off its CPU",
		"none machine=sim-bus threads=2":                         "Two threads are inside at once",
		"clh-nb machine=sim-bus threads=8 hold=5us patience=2us": "of the attempts give up",
		"rw-reader machine=sim-bus threads=4 reads=100 hold=2us": "up to 4 at once",
		"lock-one machine=sim-bus threads=2 think=0":             "Nobody holds the lock",
		"mcs machine=sim-bus threads=2 think=50us":               "Threads seldom meet",
		"mcs machine=sim-bus threads=4 workload=barrier":         "wait for each other",
		"mutex machine=sim-bus threads=4 hold=50us think=0":      "overtaken until one has waited 1 ms",
		"mutex machine=sim-bus threads=64 hold=50us":             "in starvation mode from the start",
	} {
		if got := record(t, setup).Story(); !strings.Contains(got, want) {
			t.Errorf("%s: %s", setup, got)
		}
	}
}

func TestAMutexShowsBargingAndThenTheSwitchAtAMillisecond(t *testing.T) {
	r := record(t, "mutex machine=sim-2socket scheduler=goroutines threads=4 hold=50us think=0")
	switches := r.switchesToStarvation()
	if len(switches) < 10 {
		t.Fatalf("it switches %d times in %v", len(switches), r.Length)
	}
	for _, first := range switches {
		if waited := first.from - first.asked; waited < time.Millisecond || waited > 2*time.Millisecond {
			t.Errorf("starvation mode began with a turn that had waited %v", waited)
		}
	}
	picture := r.Draw(r.Opening(25), theme.Plain, 80, 10)
	lanes := ansi.Strip(fmt.Sprint(picture.Rows))
	if strings.Count(lanes, "▊") < 10 || !regexp.MustCompile("░{40}.?H").MatchString(lanes) {
		t.Errorf("want many turns of one goroutine, and a long sleep that ends in a hand-over:\n%s", lanes)
	}
}

func TestSoundLocksNeverOverlapAndSpansAreInOrder(t *testing.T) {
	setups := []string{
		"ttas workload=buffer", "mcs workload=primes", "mcs threads=5 duration=20ms",
		"rw-phase-fair reads=50", "mcs-try patience=0",
	}
	for _, entry := range locks.Catalog() {
		if !entry.Broken() {
			setups = append(setups, entry.Name+" threads=2 duration=10ms")
		}
	}
	for _, setup := range setups {
		r := record(t, setup)
		if r.overlaps != nil {
			t.Errorf("%s: %+v", setup, r.overlaps[0])
		}
		for _, lane := range r.Threads {
			var end time.Duration
			for _, s := range lane.Spans {
				if s.From > s.To || s.To > r.Length || s.From < end && s.State != experiment.SpanOffCPU {
					t.Fatalf("%s: %+v follows an end at %v, in %v", setup, s, end, r.Length)
				}
				if s.State != experiment.SpanOffCPU {
					end = s.To
				}
			}
		}
	}
}

func TestThreadsThatShareACPUAreOffItByTurns(t *testing.T) {
	host, _ := runner.Local()
	for _, machine := range []string{"machine=sim-bus cpus=0", fmt.Sprint("cpus=", host.Topology().CPUs[0])} {
		// Three of four are off the CPU at any time, and on a busy machine more.
		r := record(t, "ticket threads=4 duration=100ms "+machine)
		share := float64(r.absentInAll(stretch{0, r.Length})) / float64(4*r.Length)
		if (share < 0.7 && runtime.GOOS == "linux") || r.Simulated && share > 0.76 {
			t.Errorf("%s: they are absent for %.2f of the time", machine, share)
		}
	}
}

// lanesOf reads a letter for each 10 ns: h holds, w waits, g gives up; a capital is off the CPU.
func lanesOf(rows ...string) *Recording {
	all := &experiment.Timeline{Lock: "mcs", Length: time.Duration(10 * len(rows[0]))}
	states := map[byte]experiment.SpanState{
		'h': experiment.SpanHolds,
		'w': experiment.SpanWaits,
		'g': experiment.SpanGaveUp,
	}
	for thread, row := range rows {
		lane := experiment.Lane{Thread: thread}
		for _, at := range regexp.MustCompile(`(?i)h+|w+|g+`).FindAllStringIndex(row, -1) {
			lane.Spans = append(lane.Spans, experiment.Span{
				State: states[row[at[0]]|' '],
				From:  time.Duration(10 * at[0]),
				To:    time.Duration(10 * at[1]),
			})
		}
		for _, at := range regexp.MustCompile(`[A-Z]+`).FindAllStringIndex(row, -1) {
			lane.Spans = append(lane.Spans, experiment.Span{
				State: experiment.SpanOffCPU,
				From:  time.Duration(10 * at[0]),
				To:    time.Duration(10 * at[1]),
			})
		}
		all.Threads = append(all.Threads, lane)
	}
	return Read(all)
}

func drawn(r *Recording, width, height int) (rows []string) {
	for _, row := range r.Draw(Window{Length: r.Length}, theme.Plain, width, height).Rows {
		rows = append(rows, ansi.Strip(row.Label+row.Marks))
	}
	return rows
}

func TestOnlyARealOverlapLooksLikeOne(t *testing.T) {
	r := lanesOf("hhh..wwhHH.gg", "wwwhhhhWWWh..", "......hh.....")
	got, want := drawn(r, 16, 3), []string{"t0 ███  ──!▓▓ ──", "t1 ───███!░░░█  ", "t2       !!     "}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	rows := drawn(lanesOf(strings.Repeat("hhhwww", 20), strings.Repeat("wwwhhh", 20)), 20, 2)
	for x, mark := range []rune(rows[0]) {
		if strings.ContainsRune("█▊", mark) && strings.ContainsRune("█▊", []rune(rows[1])[x]) {
			t.Errorf("two threads fill column %d of %q", x, rows)
		}
	}
}

func TestOfManyThreadsTheBusiestAndTheMostStarvedShow(t *testing.T) {
	rows := slices.Repeat([]string{"..........."}, 40)
	rows[17], rows[23], rows[30] = "h.h.h.h.h..", "wwwwwwwwwwh", ".h........."
	got, want := drawn(lanesOf(rows...), 15, 3), []string{"all ███─█─█─█─█", "t17 █ █ █ █ █  ", "t23 ──────────█"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestAWaitIsPutDownToItsCause(t *testing.T) {
	for want, rows := range map[string][]string{
		"t1 waited 80ns, behind t0, off the CPU with the lock held.":         {"hHHHHHHh.", "wwwwwwwwh"},
		"t1 waited 80ns, behind t0, next in line but off the CPU.":           {".WWWWWWh.", "wwwwwwwwh"},
		"t1 waited 80ns, mostly off its own CPU, while others took 4 turns.": {"h.h.h.h..", "wWWWWWWwh"},
		"t1 waited 80ns, behind 4 turns of t0.":                              {"h.h.h.h..", "wwwwwwwwh"},
		"t1 waited 80ns and gave up, behind 1 turn of t0.":                   {"hhhhhhhhh", "gggggggg."},
	} {
		if r := lanesOf(rows...); r.Explain(r.Longest()) != want {
			t.Errorf("got %q, want %q", r.Explain(r.Longest()), want)
		}
	}
}

func TestALockWithNoQueueHasNobodyNextInLine(t *testing.T) {
	r := lanesOf(".WWWWWWh.", "wwwwwwwwh")
	r.Lock = "ttas"
	for _, told := range []string{r.Story(), r.Explain(r.Longest())} {
		if strings.Contains(told, "in line") || strings.Contains(told, "free") || !strings.Contains(told, "CPU") {
			t.Errorf("got %q", told)
		}
	}
}

func TestTheLegendHasEveryMarkAndKeepsTheRarestWhenShort(t *testing.T) {
	for m := absent; m <= overlaps; m++ {
		if meanings[m] == "" {
			t.Errorf("%c has no meaning", glyphs[m])
		}
	}
	picture := Picture{marks: []mark{holds, holdsBriefly, waits, overlaps}}
	if line := picture.LegendLine(24); !strings.Contains(line, meanings[overlaps]) || text.Width(line) > 24 {
		t.Errorf("the short legend is %q", line)
	}
}
