package sim

import (
	"math/bits"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files/tomlfile"
	"github.com/locklab/locklab/locks"
)

const maxCPUs = 1024

// model is what a machine file says. docs/reference/machine-files.md explains each key.
type model struct {
	description    string
	cpus, clusters int
	levels         []*level // innermost first
	caches         bool
	directory      bool          // orders the requests for each line
	holdOff        time.Duration // the longest that a new owner keeps a line from the next writer
	lineShift      int           // a line has 1<<lineShift bytes
	jitter         int64         // in hundredths of a percent
	duration       time.Duration

	cost struct{ hit, atomic, miss, remoteMiss, pause, clock time.Duration }
	bus  struct {
		count             int
		request, transfer time.Duration
		sharedReads       bool
	}
	kernel  struct{ slice, contextSwitch, call, wake time.Duration }
	goCost  struct{ slice, goroutineSwitch, call, wake, nap time.Duration }
	backoff map[string]time.Duration // by the name of the knob
}

// parseModel reads a machine file. What it leaves out is as on the base machine.
func parseModel(name string, content []byte) (m model, err error) {
	base, err := tomlfile.Parse(baseMachine, builtIn(baseMachine))
	if err != nil {
		return m, err
	}
	file, err := tomlfile.Parse(name, content)
	if err != nil {
		return m, err
	}
	m.backoff = map[string]time.Duration{}
	keys := m.keys()
	if err := readTable(base, "", keys); err != nil {
		return m, err
	}
	m.description = ""
	if err := readTable(file, "", keys); err != nil {
		return m, err
	}
	if file.Get("cost").Get("remote-miss") == nil {
		m.cost.remoteMiss = m.cost.miss
	}
	if err := m.check(file); err != nil {
		return m, err
	}
	return m, m.settleLevels(file)
}

// keys returns the format of a machine file. The lower limits make sure that
// simulated time passes, and the upper ones that it cannot overflow.
func (m *model) keys() []key {
	const us, ms = time.Microsecond, time.Millisecond
	keys := []key{
		{"description", text(&m.description)},
		{"cpus", count(&m.cpus, units.ParseCount, 1, maxCPUs)},
		{"clusters", count(&m.clusters, units.ParseCount, 1, maxCPUs)},
		{"caches", flag(&m.caches)},
		{"directory", flag(&m.directory)},
		{"line-size", m.readLineSize},
		{"jitter", percentage(&m.jitter, 90)},
		{"duration", length(&m.duration, 10*us, time.Second)},
		{"cost.hit", length(&m.cost.hit, 1, ms)},
		{"cost.atomic", length(&m.cost.atomic, 1, ms)},
		{"cost.miss", length(&m.cost.miss, 1, ms)},
		{"cost.remote-miss", length(&m.cost.remoteMiss, 1, ms)},
		{"cost.pause", length(&m.cost.pause, 1, ms)},
		{"cost.clock", length(&m.cost.clock, 1, ms)},
		{"cost.hold-off", length(&m.holdOff, 0, ms)},
		{"bus.count", count(&m.bus.count, units.ParseCount, 1, maxCPUs)},
		{"bus.request", length(&m.bus.request, 0, ms)},
		{"bus.transfer", length(&m.bus.transfer, 0, ms)},
		{"bus.shared-reads", flag(&m.bus.sharedReads)},
		{"kernel.slice", length(&m.kernel.slice, 10*us, time.Second)},
		{"kernel.switch", length(&m.kernel.contextSwitch, 0, ms)},
		{"kernel.call", length(&m.kernel.call, 1, ms)},
		{"kernel.wake", length(&m.kernel.wake, 0, 10*ms)},
		{"go.slice", length(&m.goCost.slice, 10*us, time.Second)},
		{"go.switch", length(&m.goCost.goroutineSwitch, 4, ms)},
		{"go.call", length(&m.goCost.call, 0, ms)},
		{"go.wake", length(&m.goCost.wake, 0, 10*ms)},
		{"go.nap", length(&m.goCost.nap, us, 10*ms)},
	}
	for _, name := range levelNames {
		m.levels = append(m.levels, &level{name: name})
		keys = append(keys, m.levels[len(m.levels)-1].keys()...)
	}
	for _, lower := range lowerLimits() {
		for _, name := range []string{lower.Name, lower.AtMost} {
			keys = append(keys, key{"backoff." + name, func(v *tomlfile.Value) (err error) {
				least := time.Duration(lower.Min)
				most := time.Duration(lower.Max)
				m.backoff[name], err = bounded(v, units.ParseTime, least, most, units.ExactTime)
				return err
			}})
		}
	}
	return keys
}

// lowerLimits returns the catalog's knobs that start a pair of backoff limits,
// each name once.
func lowerLimits() (knobs []locks.Knob) {
	for _, entry := range locks.Catalog() {
		for _, knob := range entry.Knobs {
			hasSameName := func(k locks.Knob) bool { return k.Name == knob.Name }
			if knob.IsTime && knob.AtMost != "" && !slices.ContainsFunc(knobs, hasSameName) {
				knobs = append(knobs, knob)
			}
		}
	}
	return knobs
}

// check refuses values that contradict each other.
func (m *model) check(file *tomlfile.Value) error {
	isGiven := func(n levelName) bool { return file.Get(string(n)) != nil }
	switch {
	case file.Get("cpus") == nil:
		return file.Errorf("a machine file must say how many CPUs there are; start it with a line such as cpus = 64")
	case m.cpus%m.clusters != 0:
		return file.Get("clusters").Errorf("clusters: %s cannot form %d equal clusters; use a number that divides %d",
			words.Plural(m.cpus, "CPU"), m.clusters, m.cpus)
	case m.cost.remoteMiss < m.cost.miss && !slices.ContainsFunc(levelNames, isGiven):
		return file.Get("cost").Get("remote-miss").Errorf(
			"remote-miss (%s) is below miss (%s); raise the one or lower the other",
			units.ExactTime(m.cost.remoteMiss), units.ExactTime(m.cost.miss))
	}
	for _, knob := range lowerLimits() {
		if upper, set := m.backoff[knob.AtMost]; set && m.backoff[knob.Name] > upper {
			return file.Get("backoff").Get(knob.Name).Errorf("%s is above %s; lower the one or raise the other",
				knob.Name, knob.AtMost)
		}
	}
	return nil
}

func (m *model) readLineSize(v *tomlfile.Value) error {
	var size int
	if err := count(&size, units.ParseCount, 8, 256)(v); err != nil {
		return err
	}
	m.lineShift = bits.Len(uint(size)) - 1
	if size != 1<<m.lineShift {
		return v.Errorf("%s: %d is not a power of two; use %d or %d", v.Key, size, 1<<m.lineShift, 2<<m.lineShift)
	}
	return nil
}
