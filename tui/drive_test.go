package tui

import (
	"context"
	"errors"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// fakeHost has eight CPUs, and workers that make up their counts at once.
type fakeHost struct {
	workers, most atomic.Int32
	crashing      atomic.Bool
}

func (*fakeHost) Info() experiment.Host { return experiment.Host{Name: "fake", CPUs: 8} }

func (*fakeHost) Topology() topology.Machine {
	halves := []topology.CPUSet{{0, 1, 2, 3}, {4, 5, 6, 7}}
	return topology.Machine{
		CPUs: topology.CPUSet{0, 1, 2, 3, 4, 5, 6, 7}, Cores: []topology.CPUSet{{0, 1}, {2, 3}, {4, 5}, {6, 7}},
		Sockets: halves, Nodes: halves, LLCs: halves,
	}
}

func (h *fakeHost) begin(job experiment.Job) (end func()) {
	// The runner may run simulations side by side; they disturb nothing.
	if n := h.workers.Add(1); n > h.most.Load() && !job.Machine.Simulated() {
		h.most.Store(n)
	}
	return func() { h.workers.Add(-1) }
}

func (h *fakeHost) Run(ctx context.Context, job experiment.Job, watch func(experiment.Snapshot)) (round experiment.Round, err error) {
	defer h.begin(job)()
	if h.crashing.Load() {
		return round, errors.New("the worker crashed (signal: killed)")
	}
	random := rand.New(rand.NewPCG(uint64(job.Round), uint64(job.Threads)))
	for i := 0; i < 2 || job.Endless; i++ {
		snapshot := madeUpSnapshot(job, random)
		if round.Add(snapshot); job.Stream {
			watch(snapshot)
		}
		select {
		case <-ctx.Done():
			return round, ctx.Err()
		case <-time.After(time.Millisecond):
		}
	}
	return round, nil
}

func (h *fakeHost) LineCosts(context.Context, topology.CPUSet) (experiment.LineCosts, error) {
	defer h.begin(experiment.Job{Spec: experiment.Spec{Settings: experiment.Defaults()}})()
	return experiment.LineCosts{CPUs: topology.CPUSet{0, 4}, Pairs: []experiment.LineCost{{A: 0, B: 4, Nanoseconds: 137}}}, nil
}

func madeUpSnapshot(job experiment.Job, random *rand.Rand) (s experiment.Snapshot) {
	s.Elapsed, s.Threads = 100*time.Millisecond, make([]experiment.ThreadTally, job.Threads)
	most := []uint64{1, 3, 1e6}[random.IntN(3)]
	for i := range s.Threads {
		n := random.Uint64N(most)
		s.Threads[i] = experiment.ThreadTally{Acquisitions: n, Reads: n / 2, Failures: random.Uint64N(most)}
	}
	for _, h := range []*experiment.Histogram{&s.Writers.Ended, &s.Readers.Ended, &s.Writers.Open, &s.Overshoot} {
		h.Add(time.Duration(1)<<random.IntN(40), random.Uint64N(most))
	}
	s.NodePeaks = experiment.NodeCounts{Live: random.IntN(1e4), Queued: job.Threads}
	s.Traffic.Reads, s.Events[0] = random.Uint64N(most), random.Uint64N(most)
	if job.Entry().Broken() {
		s.Intrusions = 1
	}
	return s
}

// driver is Bubble Tea's event loop, without the terminal.
type driver struct {
	*root
	t    *testing.T
	host *fakeHost
	msgs chan tea.Msg
}

// drive starts the screens in an empty folder, which is also the user's home.
func drive(t *testing.T, options Options) *driver {
	t.Helper()
	home := t.TempDir()
	t.Chdir(home)
	for _, name := range []string{"HOME", "XDG_CONFIG_HOME", "AppData"} {
		t.Setenv(name, home)
	}
	d := &driver{t: t, host: new(fakeHost), msgs: make(chan tea.Msg)}
	options.Host = d.host
	d.root = newRoot(t.Context(), options)
	t.Cleanup(d.haltAndWait)
	d.start(d.Init())
	return d
}

func (d *driver) start(cmd tea.Cmd) {
	if cmd == nil {
		return
	}
	go func() {
		msg := cmd()
		select {
		case d.msgs <- msg:
		case <-d.ctx.Done():
		}
	}()
}

func (d *driver) send(msg tea.Msg) {
	switch msg := msg.(type) {
	case nil:
	case tea.BatchMsg:
		for _, cmd := range msg {
			d.start(cmd)
		}
	default:
		_, cmd := d.Update(msg)
		d.start(cmd)
	}
}

// pump deals with one message, if one comes in the given time.
func (d *driver) pump(patience time.Duration) {
	select {
	case msg := <-d.msgs:
		d.send(msg)
	case <-time.After(patience):
	}
}

// keyNamed returns the key of that name, or else the letters as typed.
func keyNamed(name string) tea.KeyMsg {
	if name == "space" {
		return tea.KeyMsg{Type: tea.KeySpace, Runes: []rune{' '}}
	}
	for key := tea.KeyF20; key <= tea.KeyBackspace; key++ {
		if key != tea.KeyRunes && key.String() == name {
			return tea.KeyMsg{Type: key}
		}
	}
	return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(name)}
}

// hit presses keys, such as "down enter 1us enter".
func (d *driver) hit(keys string) {
	for name := range strings.FieldsSeq(keys) {
		d.send(keyNamed(name))
	}
}

// goTo shows a screen, wherever its tab is.
func (d *driver) goTo(name Screen) {
	d.open(Destination{Screen: name})
	d.send(tea.WindowSizeMsg{Width: d.width, Height: d.height})
}

func (d *driver) missing(texts []string) bool {
	for _, text := range texts {
		if !strings.Contains(d.View(), text) {
			return true
		}
	}
	return false
}

// shows checks the screen as it is now.
func (d *driver) shows(texts ...string) {
	d.t.Helper()
	if d.missing(texts) {
		d.t.Fatalf("the screen lacks some of %q:\n%s", texts, d.View())
	}
}

func (d *driver) lacks(text string) {
	d.t.Helper()
	if strings.Contains(d.View(), text) {
		d.t.Fatalf("the screen shows %q:\n%s", text, d.View())
	}
}

// waitFor lets the screens run until they show all the texts.
func (d *driver) waitFor(texts ...string) {
	d.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); d.missing(texts) && time.Now().Before(deadline); {
		d.pump(time.Second)
	}
	d.shows(texts...)
}

// setupOf reads locks and settings, such as "mcs ttas threads=4".
func setupOf(t *testing.T, text string) Options {
	t.Helper()
	plan := experiment.NewPlan()
	for word := range strings.FieldsSeq(text) {
		var err error
		if name, value, isSetting := strings.Cut(word, "="); isSetting {
			err = plan.Set(experiment.SettingName(name), value)
		} else {
			plan.Locks = append(plan.Locks, experiment.LockChoice{Lock: word})
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return Options{Setup: plan}
}
