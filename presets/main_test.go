package presets

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

func TestMain(m *testing.M) {
	runner.ServeIfWorker()
	m.Run()
}

// fakeHost makes rounds up, so that a test decides what the data show.
type fakeHost struct {
	runner.Host
	cpus       int
	pinFailure string
	speeds     []topology.CPUSet
	// acquisitions gives the count of a round. With 0 it stalls.
	acquisitions func(experiment.Job) uint64
}

func (fakeHost) Info() experiment.Host {
	return experiment.Host{Name: "testbox", Model: "Abacus", OS: "linux", Arch: "arm64", CPUs: 2, Cores: 2}
}

func (h fakeHost) Topology() (m topology.Machine) {
	for cpu := range h.cpus {
		m.CPUs, m.Cores = append(m.CPUs, cpu), append(m.Cores, topology.CPUSet{cpu})
	}
	m.Sockets, m.PinFailure = []topology.CPUSet{m.CPUs}, h.pinFailure
	m.Nodes, m.LLCs, m.Speeds = m.Sockets, m.Sockets, h.speeds
	return m
}

func (h fakeHost) Run(
	ctx context.Context, job experiment.Job, _ func(experiment.Snapshot),
) (round experiment.Round, err error) {
	round.Elapsed, round.Threads = time.Second, make([]experiment.ThreadTally, job.Threads)
	n := h.acquisitions(job)
	for i := range round.Threads {
		round.Threads[i].Acquisitions = n / uint64(job.Threads)
	}
	round.Stalled = n == 0
	return round, ctx.Err()
}

// speeds is a host of two CPUs on which each lock makes so many acquisitions, and a
// few more from round to round.
func speeds(byLock map[string]uint64) fakeHost {
	return fakeHost{cpus: 2, acquisitions: func(job experiment.Job) uint64 {
		return byLock[job.Lock] + byLock[job.Lock]/1000*uint64(job.Round)
	}}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// take runs a preset's text to its end.
func take(t *testing.T, host runner.Host, text string) *Exercise {
	t.Helper()
	e := must(must(parse("test.toml", []byte(text))).Start(host, nil))
	runAll(t, e)
	return e
}

func runAll(t *testing.T, e *Exercise) {
	t.Helper()
	for i := range e.Steps {
		e.Steps[i] = must(e.Steps[i].Run(t.Context(), nil))
	}
}

// told returns the story on one line.
func told(e *Exercise) string { return strings.Join(strings.Fields(e.Text(View{Width: 200})), " ") }

func wantAll(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, part := range wanted {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

func wantNone(t *testing.T, text string, unwanted ...string) {
	t.Helper()
	for _, part := range unwanted {
		if strings.Contains(text, part) {
			t.Errorf("%q should not be in:\n%s", part, text)
		}
	}
}
