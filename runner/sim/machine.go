package sim

import (
	"cmp"
	"embed"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files/textfile"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

//go:embed machines/*.toml
var machineFiles embed.FS

// baseMachine supplies what a machine file leaves out.
const baseMachine = "sim-bus"

// Names returns the built-in machines, the simplest first.
func Names() []experiment.Machine {
	return []experiment.Machine{
		baseMachine, "sim-2socket", "sim-xeon", "sim-epyc", "sim-graviton", "sim-e10000", "sim-e4500", "sim-nocache",
	}
}

// builtIn returns nil if there is no such machine.
func builtIn(name string) []byte {
	text, _ := machineFiles.ReadFile("machines/" + name + ".toml")
	return text
}

// Machine is a simulated machine that jobs can be prepared for.
type Machine struct {
	name  experiment.Machine
	text  []byte
	model model
}

// Load returns a built-in machine, named in any letter case, or reads a machine file.
func Load(name experiment.Machine) (m Machine, err error) {
	if lower := experiment.Machine(strings.ToLower(string(name))); slices.Contains(Names(), lower) {
		m.name, m.text = lower, builtIn(string(lower))
	} else {
		m.name = name
		if m.text, err = readFile(string(name)); err != nil {
			return Machine{}, err
		}
	}
	m.model, err = parseModel(string(m.name), m.text)
	return m, err
}

func readFile(name string) ([]byte, error) {
	if _, err := os.Stat(name); err == nil || filepath.Ext(name) != "" || filepath.Base(name) != name {
		text, _, err := textfile.Read(name, textfile.MiB) // only its description could be garbled
		return text, err
	}
	choices := append([]experiment.Machine{experiment.Real}, Names()...)
	hint := words.DidYouMean(name, choices)
	if full := experiment.Machine("sim-" + strings.ToLower(name)); slices.Contains(choices, full) {
		hint = words.DidYouMean(string(full), choices)
	}
	return nil, fmt.Errorf("there is no machine %s%s; it takes %s",
		words.Quote(name), hint, words.Or(append(choices, "the path of a machine file")))
}

// Topology describes the machine's CPUs. A socket is a NUMA node, unless its dies are made
// of complexes. The innermost level above the cores shares a cache.
func (m Machine) Topology() topology.Machine {
	t := topology.Machine{
		Model: "simulated: " + cmp.Or(m.model.description, words.Line(string(m.name))), CPUs: allCPUs(m.model.cpus),
		Sockets: m.model.groupsAt(levelSocket), LLCs: m.model.groupsAt(levelComplex, levelDie, levelSocket),
	}
	t.Cores, t.Nodes = slices.Collect(slices.Chunk(t.CPUs, 1)), t.Sockets
	if m.model.levels[0].name == levelCore {
		t.Cores = m.model.levels[0].groups
	}
	if dies := m.model.groupsAt(levelDie); len(dies) > len(t.Nodes) && len(dies) < len(t.LLCs) {
		t.Nodes = dies
	}
	if m.model.caches {
		t.Caches = []topology.Cache{
			{Level: 1, Kind: topology.CacheData, LineSize: 1 << m.model.lineShift, Shared: t.Cores},
		}
	}
	return t
}

// defaultRepeat is the fewest rounds that can tell two locks apart.
const defaultRepeat = 5

// Complete fills in what the machine decides for a job whose threads have their
// seats: the model, and the duration, rounds and backoff limits that are not set.
func (m Machine) Complete(job experiment.Job) experiment.Job {
	job.Machine, job.Model = m.name, m.text
	job.Duration = cmp.Or(job.Duration, m.model.defaultDuration(job))
	job.Repeat = cmp.Or(job.Repeat, defaultRepeat)
	chosen := job.LockChoice
	job.LockChoice = m.model.withBackoff(chosen)
	var replaced []string
	for _, knob := range job.Entry().Knobs {
		if value := job.Value(knob); value != chosen.Value(knob) {
			replaced = append(replaced, knob.Name+"="+experiment.FormatKnob(knob, value))
		}
	}
	job.MachineKnobs = strings.Join(replaced, ",")
	if job.Kind().FromFile && job.Own.Files != nil {
		job.Skip = m.model.refusalOf(job.Own)
	}
	return job
}

// withBackoff sets every knob. A limit that the user chose moves the other one of
// its pair as far as it must.
func (m *model) withBackoff(chosen experiment.LockChoice) experiment.LockChoice {
	full := chosen.WithDefaults()
	for name := range full.Knobs {
		if _, set := chosen.Knobs[name]; !set && m.backoff[name] != 0 {
			full.Knobs[name] = int64(m.backoff[name])
		}
	}
	for _, lower := range chosen.Entry().Knobs {
		if lower.AtMost == "" || full.Knobs[lower.Name] <= full.Knobs[lower.AtMost] {
			continue
		}
		_, lowerChosen := chosen.Knobs[lower.Name]
		_, upperChosen := chosen.Knobs[lower.AtMost]
		if upperChosen || !lowerChosen && m.backoff[lower.AtMost] != 0 {
			full.Knobs[lower.Name] = full.Knobs[lower.AtMost]
		} else {
			full.Knobs[lower.AtMost] = full.Knobs[lower.Name]
		}
	}
	return full
}
