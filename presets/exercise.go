package presets

import (
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/presets/internal/expr"
	"github.com/locklab/locklab/presets/internal/load"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// Overrides replace settings of a preset. Each value is as a person types it.
type Overrides map[experiment.SettingName]string

// Exercise is a preset that has been fitted to a host.
type Exercise struct {
	*Preset
	// Steps are run one by one. Put what Step.Run returns in the step's place.
	Steps []Step
	// HostFlags, such as --ssh and a name, go into the command that is suggested.
	HostFlags []string

	fitter
	info experiment.Host
}

// neutral are the settings that say how to measure, and not what.
var neutral = []experiment.SettingName{
	experiment.SettingDuration, experiment.SettingRepeat, experiment.SettingSeed,
	experiment.SettingCPUs, experiment.SettingMachine,
}

// Start prepares the preset for a host. An error is bad input.
//
// A preset with lessons takes only overrides that leave them standing: duration,
// repeat, seed, cpus and machine. Where it uses real cores, the overrides of
// duration, cpus and machine are for those alone.
func (p *Preset) Start(host runner.Host, overrides Overrides) (*Exercise, error) {
	e := &Exercise{Preset: p, info: host.Info()}
	e.fitter = fitter{host, overrides, slices.ContainsFunc(p.file.Steps, (*load.Step).UsesRealCores)}
	if err := e.checkOverrides(); err != nil {
		return nil, err
	}
	for i, plan := range p.file.Steps {
		step := Step{plan: plan, host: host, chosen: -1}
		if len(p.file.Steps) > 1 {
			step.heading = fmt.Sprintf("Step %d of %d", i+1, len(p.file.Steps))
		}
		if err := e.prepare(&step); err != nil {
			return nil, fmt.Errorf("%s: %w",
				strings.TrimSuffix(words.Line(p.Name)+": "+strings.ToLower(step.heading), ": "), err)
		}
		step.blank = step.runs
		e.Steps = append(e.Steps, step)
	}
	return e, nil
}

func (e *Exercise) checkOverrides() error {
	measures := slices.ContainsFunc(e.file.Steps, func(s *load.Step) bool { return s.Kind == expr.Measure })
	teaches := slices.ContainsFunc(e.file.Steps, func(s *load.Step) bool {
		return s.Lessons != nil || s.Explain != nil
	})
	for _, name := range slices.Sorted(maps.Keys(e.overrides)) {
		switch {
		case !measures:
			return fmt.Errorf("--%s has no effect on %s, which times nothing that you can set", name, e.Name)
		case teaches && !slices.Contains(neutral, name):
			var flags []string
			for _, setting := range neutral {
				flags = append(flags, "--"+string(setting))
			}
			return fmt.Errorf("--%s would change what %s is about, so it takes only %s; "+
				"change the rest in a copy, made with --template", name, e.Name, words.And(flags))
		case teaches && name == experiment.SettingMachine && !e.hasRealCores:
			return fmt.Errorf("--machine takes the place of real cores, and %s is about its own simulated machines; "+
				"change them in a copy, made with --template",
				e.Name)
		}
	}
	return nil
}

// fitter turns the plans of a file into those of one host.
type fitter struct {
	host         runner.Host
	overrides    Overrides
	hasRealCores bool
}

func (f fitter) prepare(step *Step) error {
	plan := step.plan
	switch {
	case plan.Task != nil:
		return nil
	case plan.Kind != expr.Measure:
		rows, err := expr.RowsOf(plan.Plans)
		step.runs = []run{{rows: slices.Concat(rows, expr.SceneRows(plan.Scenes), expr.RowsFor(plan.Subjects))}}
		return err
	}
	own, err := f.fitAll(plan.Plans, plan.Setup)
	if err != nil {
		return err
	}
	sets := [][]experiment.Plan{own}
	if at := slices.IndexFunc(own, func(p experiment.Plan) bool { return !p.Base.Machine.Simulated() }); at >= 0 {
		if step.shortfall, err = f.shortfall(plan.Setup, own[at].Base, mostThreads(own)); err != nil {
			return err
		}
		if plan.StandIns != nil {
			standIns, err := f.fitAll(plan.StandIns, plan.Setup)
			if err != nil {
				return err
			}
			machine, _ := f.usable(own[at].Base) // fit has checked
			if f.cannotConfine(plan.Setup, own[at].Base, mostThreads(own)) || cannotCluster(plan.Setup, machine) {
				sets = nil // the run would not be the one that the texts describe
			}
			sets = append(sets, standIns)
		}
	}
	canRun := true
	for _, plans := range sets {
		r, err := newRun(f.host, plans)
		if err != nil {
			return err
		}
		step.runs = append(step.runs, r)
	}
	switch first := &step.runs[0]; {
	case step.shortfall == "":
		step.runs, step.spare = step.runs[:1], step.runs[1:]
		canRun = slices.ContainsFunc(first.jobs, func(job experiment.Job) bool { return job.Skip == "" })
	case len(sets) > 1 || plan.StandIns == nil:
		first.doubt = "it lacks the CPUs or the hardware that this step needs"
	}
	if !canRun {
		return errors.New("nothing can run: " + step.runs[0].jobs[0].Skip)
	}
	return nil
}

func (f fitter) fitAll(plans []experiment.Plan, s load.Setup) (fitted []experiment.Plan, err error) {
	fitted = slices.Clone(plans)
	for i := 0; i < len(plans) && err == nil; i++ {
		fitted[i], err = f.fit(plans[i], s)
	}
	return fitted, err
}

// fit applies the overrides, and settles the CPUs and the numbers of threads.
func (f fitter) fit(plan experiment.Plan, s load.Setup) (experiment.Plan, error) {
	forRealCores := !plan.Base.Machine.Simulated()
	if like, given := f.overrides[experiment.SettingLike]; given {
		written := plan
		isWritten := func(setting experiment.Setting) bool { return !profile.IsImplied(written, setting) }
		if err := profile.Choose(&plan, like, isWritten); err != nil {
			return plan, err
		}
	}
	for name, text := range f.overrides {
		onlyReal := name == experiment.SettingDuration || name == experiment.SettingCPUs ||
			name == experiment.SettingMachine
		if onlyReal && f.hasRealCores && !forRealCores {
			continue
		}
		if err := plan.Set(name, text); err != nil {
			return plan, err
		}
	}
	if _, given := f.overrides[experiment.SettingDuration]; forRealCores && plan.Base.Machine.Simulated() && !given {
		plan.Base.Duration = 0 // simulating the time that real cores get would take minutes
	}
	machine, err := f.usable(plan.Base)
	if err != nil {
		return plan, err
	}
	cpus := machine.AutoThreads()
	switch isLimited := forRealCores && s.MostCPUs > 0 && s.MostCPUs < len(machine.CPUs); {
	case isLimited && machine.PinFailure != "":
		cpus = min(cpus, s.MostCPUs)
	case isLimited:
		layout, err := machine.Arrange(s.MostCPUs, topology.PlaceCores, topology.ClustersAuto)
		if err != nil {
			return plan, err
		}
		cpus, plan.Base.CPUs = s.MostCPUs, experiment.CPUList(layout.CPUs().String())
	}
	counts := strings.Split(plan.Get(arrange.Setting(experiment.SettingThreads)), ",")
	for i, text := range counts {
		if n, automatic := strconv.Atoi(text); automatic != nil || n > cpus && forRealCores && s.FitThreads {
			counts[i] = strconv.Itoa(cpus)
		}
	}
	err = plan.Set(experiment.SettingThreads, strings.Join(counts, ","))
	return plan, err
}

// usable returns the CPUs that the settings allow.
func (f fitter) usable(s experiment.Settings) (topology.Machine, error) {
	machine, err := runner.TopologyOf(f.host, s.Machine)
	if err != nil {
		return machine, err
	}
	return s.Within(machine)
}

// cannotConfine reports whether a setup wants so many threads to share a few CPUs, while they would spread over more.
func (f fitter) cannotConfine(setup load.Setup, s experiment.Settings, threads int) bool {
	machine, _ := f.usable(s) // fit has checked
	return machine.PinFailure != "" && setup.MostCPUs > 0 && setup.MostCPUs < min(threads, len(machine.CPUs))
}

// cannotCluster reports whether a setup wants its threads in several clusters, while nothing would keep them there.
func cannotCluster(setup load.Setup, machine topology.Machine) bool {
	return setup.Needs.Clusters > 1 && machine.PinFailure != ""
}

// mostThreads returns the largest number of threads that some fitted plans run on real cores.
func mostThreads(plans []experiment.Plan) (most int) {
	for _, plan := range plans {
		specs, _ := plan.Specs() // newRun reports what is wrong
		for _, spec := range specs {
			if !spec.Machine.Simulated() {
				most = max(most, spec.Threads)
			}
		}
	}
	return most
}

// shortfall says what the real cores lack. It is empty if they will do.
func (f fitter) shortfall(setup load.Setup, s experiment.Settings, mostThreads int) (string, error) {
	n := setup.Needs
	machine, err := f.usable(s)
	if err != nil {
		return "", err
	}
	threads := min(len(machine.CPUs), experiment.MaxThreads)
	layout, err := machine.Arrange(threads, topology.PlaceScatter, topology.ClustersAuto)
	if err != nil {
		return "", err
	}
	clusters := len(expr.Distinct(layout.Seats, func(seat topology.Seat) string { return strconv.Itoa(seat.Cluster) }))
	var needed, had []string
	// Threads that cannot be pinned are alike only while each has a fast core to itself.
	if usable := machine.AutoThreads(); usable < n.CPUs {
		unit := "CPU"
		if machine.PinFailure != "" && usable < len(machine.CPUs) {
			unit = "fast core"
		}
		needed, had = append(needed, words.Plural(n.CPUs, unit)), append(had, words.Plural(usable, unit))
	}
	switch {
	case f.cannotConfine(setup, s, mostThreads):
		needed = append(needed, "its threads kept to "+words.Plural(setup.MostCPUs, "CPU"))
		had = append(had, "no way to pin them")
	case cannotCluster(setup, machine):
		needed, had = append(needed, "its threads kept to their clusters"), append(had, "no way to pin them")
	case clusters < n.Clusters:
		needed = append(needed, words.Plural(n.Clusters, "cluster"))
		had = append(had, words.Plural(clusters, "cluster"))
	}
	// A remote worker's build is not known, and is taken for an ordinary one.
	plain := f.host.Info().Arch == "amd64" && (mem.PlainRelease || runtime.GOARCH != "amd64")
	if n.PlainStores && !plain {
		needed, had = append(needed, "the plain stores of an ordinary x86 build"), append(had, "a fence on every store")
	}
	if needed == nil {
		return "", nil
	}
	return fmt.Sprintf("This step needs %s, and this machine has %s.", words.And(needed), words.And(had)), nil
}

// Takes returns about how long the preset runs, without the reading. It is 0 if
// that cannot be told, as for a simulation whose file does not say.
func (p *Preset) Takes(host runner.Host) (total time.Duration) {
	if p.file.Takes > 0 {
		return p.file.Takes
	}
	e, err := p.Start(host, nil)
	if err != nil {
		return 0
	}
	for _, step := range e.Steps {
		for _, r := range step.runs {
			if r.simulated() {
				return 0
			}
			total += min(runner.Estimate(r.jobs), 1000*time.Hour)
		}
	}
	return total
}

// Try returns the setup that the exercise suggests for the lab. It has no locks if
// the exercise has none to offer.
func (e *Exercise) Try() experiment.Plan {
	plan, err := e.fit(e.file.Try.Plan, e.file.Try.Setup)
	if err != nil {
		return e.file.Try.Plan // the lab says what is wrong with it
	}
	if e.file.Try.Plan.Base.Threads == 0 && e.overrides[experiment.SettingThreads] == "" {
		plan.Base.Threads = 0
	}
	try, threads := e.file.Try, plan.Base.Threads
	// Several threads for each CPU are an overload, which all the CPUs can have alike. Any other number stays.
	if !plan.Base.Machine.Simulated() && e.cannotConfine(try.Setup, plan.Base, threads) && threads%try.MostCPUs == 0 {
		plan.Base.Threads = min(threads/try.MostCPUs*len(e.host.Topology().CPUs), experiment.MaxThreads)
	}
	plan.Base.Duration, plan.Base.Repeat = 0, 0 // the lab runs on and on
	return experiment.Plan{Locks: plan.Locks, Base: plan.Base}
}

// Failed reports whether a lock that is catalogued as correct was seen to fail.
func (e *Exercise) Failed() bool {
	for _, step := range e.Steps {
		for _, r := range step.runs {
			hasFailed := func(r expr.Row) bool { return r.Result.Failed() || r.Schedule != nil && r.Schedule.Unsound }
			if step.plan.Task == nil && slices.ContainsFunc(r.rows, hasFailed) {
				return true
			}
		}
	}
	return false
}
