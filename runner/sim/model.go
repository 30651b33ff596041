package sim

import (
	"errors"
	"math/bits"
	"slices"
	"strconv"
	"time"

	"github.com/locklab/locklab/internal/tomlfile"
	"github.com/locklab/locklab/internal/units"
	"github.com/locklab/locklab/internal/words"
	"github.com/locklab/locklab/locks"
)

const maxCPUs = 1024

// model is what a machine file says. docs/machine-files.md explains each key.
type model struct {
	description    string
	cpus, clusters int
	caches         bool
	lineShift      int // a line has 1<<lineShift bytes
	jitter         int // percent
	duration       time.Duration

	cost struct{ hit, atomic, miss, remoteMiss, pause, clock time.Duration }
	bus  struct {
		count             int
		request, transfer time.Duration
		sharedReads       bool
	}
	kernel  struct{ slice, contextSwitch, call, wake time.Duration }
	backoff map[string]time.Duration // by the name of the knob
}

func (m *model) clusterOf(cpu int) int { return cpu * m.clusters / m.cpus }

// key is one key of a machine file, and what to do with its value.
type key struct {
	name string
	read func(*tomlfile.Value) error
}

// keys returns the format of a machine file. The lower limits make sure that
// simulated time passes, and the upper ones that it cannot overflow.
func (m *model) keys() []key {
	const us, ms = time.Microsecond, time.Millisecond
	return []key{
		{"description", func(v *tomlfile.Value) error {
			text, err := v.Scalar()
			m.description = words.Line(text)
			return err
		}},
		{"cpus", count(&m.cpus, units.ParseCount, 1, maxCPUs)},
		{"clusters", count(&m.clusters, units.ParseCount, 1, maxCPUs)},
		{"caches", flag(&m.caches)},
		{"line-size", m.readLineSize},
		{"jitter", count(&m.jitter, units.ParsePercent, 0, 90)},
		{"duration", length(&m.duration, 10*us, time.Second)},
		{"cost", section(
			key{"hit", length(&m.cost.hit, 1, ms)},
			key{"atomic", length(&m.cost.atomic, 1, ms)},
			key{"miss", length(&m.cost.miss, 1, ms)},
			key{"remote-miss", length(&m.cost.remoteMiss, 1, ms)},
			key{"pause", length(&m.cost.pause, 1, ms)},
			key{"clock", length(&m.cost.clock, 1, ms)},
		)},
		{"bus", section(
			key{"count", count(&m.bus.count, units.ParseCount, 1, maxCPUs)},
			key{"request", length(&m.bus.request, 0, ms)},
			key{"transfer", length(&m.bus.transfer, 0, ms)},
			key{"shared-reads", flag(&m.bus.sharedReads)},
		)},
		{"kernel", section(
			key{"slice", length(&m.kernel.slice, 10*us, time.Second)},
			key{"switch", length(&m.kernel.contextSwitch, 0, ms)},
			key{"call", length(&m.kernel.call, 1, ms)},
			key{"wake", length(&m.kernel.wake, 0, 10*ms)},
		)},
		{"backoff", m.readBackoff},
	}
}

// parseModel reads a machine file. What it leaves out is as on the base machine.
func parseModel(name string, text []byte) (m model, err error) {
	base, err := tomlfile.Parse(baseMachine, builtIn(baseMachine))
	if err != nil {
		return m, err
	}
	file, err := tomlfile.Parse(name, text)
	if err != nil {
		return m, err
	}
	read := section(m.keys()...)
	if err := read(base); err != nil {
		return m, err
	}
	m.description = ""
	if err := read(file); err != nil {
		return m, err
	}
	if file.Get("cost").Get("remote-miss") == nil {
		m.cost.remoteMiss = m.cost.miss
	}
	return m, m.check(file)
}

// check refuses values that contradict each other.
func (m *model) check(file *tomlfile.Value) error {
	switch {
	case file.Get("cpus") == nil:
		return file.Errorf("a machine file must say how many CPUs there are; start it with a line such as cpus = 64")
	case m.cpus%m.clusters != 0:
		return file.Get("clusters").Errorf("clusters: %s cannot form %d equal clusters; use a number that divides %d",
			words.Plural(m.cpus, "CPU"), m.clusters, m.cpus)
	case m.cost.remoteMiss < m.cost.miss:
		return file.Get("cost").Get("remote-miss").Errorf("remote-miss (%s) is below miss (%s); raise the one or lower the other",
			units.ExactTime(m.cost.remoteMiss), units.ExactTime(m.cost.miss))
	}
	return nil
}

func (m *model) readLineSize(v *tomlfile.Value) error {
	var size int
	if err := count(&size, units.ParseCount, 8, 256)(v); err != nil {
		return err
	}
	if m.lineShift = bits.Len(uint(size)) - 1; size != 1<<m.lineShift {
		return v.Errorf("%s: %d is not a power of two; use %d or %d", v.Key, size, 1<<m.lineShift, 2<<m.lineShift)
	}
	return nil
}

// readBackoff takes the names of the catalog's knobs that bound a delay.
func (m *model) readBackoff(table *tomlfile.Value) error {
	m.backoff = map[string]time.Duration{}
	var keys []key
	var lower []locks.Knob
	for _, entry := range locks.Catalog() {
		for _, knob := range entry.Knobs {
			if !knob.IsTime || knob.AtMost == "" || slices.ContainsFunc(keys, func(k key) bool { return k.name == knob.Name }) {
				continue
			}
			lower = append(lower, knob)
			for _, name := range []string{knob.Name, knob.AtMost} {
				keys = append(keys, key{name, func(v *tomlfile.Value) error {
					var limit time.Duration
					err := length(&limit, time.Duration(knob.Min), time.Duration(knob.Max))(v)
					m.backoff[name] = limit
					return err
				}})
			}
		}
	}
	if err := section(keys...)(table); err != nil {
		return err
	}
	for _, knob := range lower {
		if upper, set := m.backoff[knob.AtMost]; set && m.backoff[knob.Name] > upper {
			return table.Get(knob.Name).Errorf("%s is above %s; lower the one or raise the other", knob.Name, knob.AtMost)
		}
	}
	return nil
}

func section(keys ...key) func(*tomlfile.Value) error {
	return func(table *tomlfile.Value) error {
		names := make([]string, len(keys))
		for i, k := range keys {
			names[i] = k.name
		}
		if err := table.Only(names...); err != nil {
			return err
		}
		for _, entry := range table.Items {
			if err := keys[slices.Index(names, entry.Key)].read(entry); err != nil {
				return err
			}
		}
		return nil
	}
}

func flag(into *bool) func(*tomlfile.Value) error {
	return func(v *tomlfile.Value) (err error) {
		*into, err = v.Bool()
		return err
	}
}

func count(into *int, parse func(string) (int64, error), least, most int64) func(*tomlfile.Value) error {
	return func(v *tomlfile.Value) error {
		n, err := bounded(v, parse, least, most, func(n int64) string { return strconv.FormatInt(n, 10) })
		*into = int(n)
		return err
	}
}

func length(into *time.Duration, least, most time.Duration) func(*tomlfile.Value) error {
	return func(v *tomlfile.Value) (err error) {
		*into, err = bounded(v, units.ParseTime, least, most, units.ExactTime)
		return err
	}
}

func bounded[N ~int64](v *tomlfile.Value, parse func(string) (N, error), least, most N, format func(N) string) (N, error) {
	text, err := v.Scalar()
	if err != nil {
		return 0, err
	}
	n, err := parse(text)
	if err == nil && (n < least || n > most) {
		err = errors.New("is out of range")
	}
	if err != nil {
		return 0, v.Errorf("%s: %s %w; it takes %s to %s", v.Key, words.Quote(text), err, format(least), format(most))
	}
	return n, nil
}
