package session

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim"
	"github.com/locklab/locklab/tui/internal/widget"
)

// openingLocks are a fair queue, a scramble for one word, its cure, and Go's own.
var openingLocks = []experiment.LockChoice{{Lock: "mcs"}, {Lock: "ttas"}, {Lock: "backoff"}, {Lock: "mutex"}}

// LabSetup takes the first value of anything that a plan sweeps, and fills in what it
// leaves out.
func LabSetup(plan experiment.Plan) experiment.Plan {
	setup := experiment.Plan{Locks: plan.Locks, Base: cmp.Or(plan.Base, experiment.Defaults())}
	if len(setup.Locks) == 0 {
		setup.Locks = locksToOpenOn(setup.Base.Like)
	}
	return setup
}

// locksToOpenOn starts a replay with the program's own lock, and then what a Go program could use in its place.
func locksToOpenOn(like experiment.Like) []experiment.LockChoice {
	if like == "" {
		return openingLocks
	}
	locks := []experiment.LockChoice{{Lock: "mutex"}, {Lock: "rwmutex"}, {Lock: "chan"}}
	// An error shows when the jobs are made.
	if recorded, _ := profile.Find(like); recorded.Lock.Kind == profile.RWMutex {
		locks[0], locks[1] = locks[1], locks[0]
	}
	return locks
}

// JobsOf checks a plan against its machine.
func (o Options) JobsOf(plan experiment.Plan) ([]experiment.Job, error) {
	specs, err := plan.Specs()
	if err != nil {
		return nil, err
	}
	return runner.Prepare(o.Host, specs...)
}

// LocksRow is a form's row for the choice of locks.
func LocksRow(chosen []experiment.LockChoice, choose func()) widget.Row {
	return widget.Row{
		Name:  "locks",
		Value: fmt.Sprintf("%d chosen", len(chosen)),
		About: "the locks that take turns",
		Edit:  func(string) { choose() },
	}
}

// Editor changes the settings of a plan.
type Editor struct {
	Plan experiment.Plan
	Job  experiment.Job // one that the plan has come to
	// Sweeps lets a setting take a list.
	Sweeps bool
	// Change takes a new plan, or refuses it.
	Change func(to experiment.Plan, changed experiment.Setting) error
}

// SettingRows returns a form's row for every setting.
func (s *Session) SettingRows(e Editor) (rows []widget.Row) {
	for _, setting := range experiment.Table() {
		base, value, accepts := e.Plan.Base, e.Plan.Get(setting), "It takes "+setting.Accepts+"."
		if e.Sweeps && setting.Sweeps {
			accepts += " A list, with commas, is swept."
		}
		set := func(typed string) error {
			plan := e.Plan
			if err := setTyped(&plan, setting, typed); err != nil {
				return err
			}
			doubt := units.CommaInList(typed)
			if !e.Sweeps && len(plan.Swept()) > 0 {
				return fmt.Errorf("%s takes one value here; %s",
					setting.Name, cmp.Or(doubt, "the Compare screen takes lists"))
			}
			s.Say(doubt)
			return e.Change(plan, setting)
		}
		row := widget.Row{
			Name: string(setting.Name), Value: value, About: setting.Summary,
			Ignored: !base.Workload.Heeds(setting.Name) ||
				setting.Name == experiment.SettingSeed && !base.Machine.Simulated() ||
				setting.Name == experiment.SettingOutside && base.Like == "",
			Edit: func(typed string) {
				s.Ask(string(setting.Name)+": "+setting.Summary, accepts, value, set).Begin(typed)
			},
		}
		if len(e.Plan.Swept()) == 0 {
			row.Value = shownValue(setting, base, e.Job)
		}
		if setting.Name == experiment.SettingLike {
			row.Value = filepath.Base(value) // the folder would push the lock's name out of sight
		} else if value == setting.Get(base) {
			row.Step = func(up bool) error {
				return stepSetting(setting, base, e.Job, up, func(to experiment.Settings) error {
					return set(setting.Get(to))
				})
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// setTyped lets a recorded lock bring its settings.
func setTyped(plan *experiment.Plan, setting experiment.Setting, typed string) error {
	if setting.Name == experiment.SettingLike {
		return profile.Choose(plan, typed, nil)
	}
	return plan.Set(setting.Name, typed)
}

// Outsides returns none, and then the sites of a recorded lock, with those first that hold it longest.
func Outsides(like experiment.Like) []experiment.Outside {
	all := []experiment.Outside{""}
	if like == "" {
		return all
	}
	recorded, _ := profile.Find(like) // an error shows when the jobs are made
	for _, site := range recorded.Lock.Sites {
		if outside := experiment.Outside(site.Site); !slices.Contains(all, outside) {
			all = append(all, outside)
		}
	}
	return all
}

const automatic = "auto"

// shownValue adds what a value that is left to the machine has come to.
func shownValue(setting experiment.Setting, in experiment.Settings, job experiment.Job) string {
	value := setting.Get(in)
	switch {
	case setting.Name == experiment.SettingThreads && in.OnGoroutines():
		return words.Plural(job.Threads, in.Contender())
	case setting.Name == experiment.SettingThreads:
		return strconv.Itoa(job.Threads)
	case setting.Name == experiment.SettingClusters && value != strconv.Itoa(job.Layout.Clusters):
		return fmt.Sprintf("%s (%d)", value, job.Layout.Clusters)
	case setting.Name == experiment.SettingPlace && job.PinFailure != "" && in.Place != job.Place:
		return fmt.Sprintf("%s (%s)", value, job.Place)
	}
	return value
}

// stepSetting offers change the next usual values, until it takes one. A number
// that is left to the machine steps from what it has come to in job.
func stepSetting(setting experiment.Setting, from experiment.Settings, job experiment.Job, up bool,
	change func(experiment.Settings) error,
) error {
	to := from
	if setting.Get(to) == automatic {
		if err := setting.Set(&to, setting.Get(job.Settings)); err != nil {
			return err
		}
	}
	var refusal error
	for range len(setting.Usual()) + 1 {
		before := to
		switch setting.Name {
		case experiment.SettingMachine:
			to.Machine = nextMachine(to.Machine, up)
		case experiment.SettingOutside:
			to.Outside = Turned(Outsides(to.Like), to.Outside, up)
		default:
			setting.Step(&to, up)
		}
		if to == before || to == from {
			break
		}
		err := change(to)
		if err == nil {
			return nil
		}
		if refusal == nil {
			refusal = err
		}
	}
	if refusal == nil {
		return fmt.Errorf("%s has no further usual value; enter types any", setting.Name)
	}
	return refusal
}

func nextMachine(from experiment.Machine, up bool) experiment.Machine {
	ring := append([]experiment.Machine{experiment.Real}, sim.Names()...)
	return Turned(ring, from, up)
}

// Turned returns the neighbour of a value in a ring.
func Turned[T comparable](ring []T, from T, up bool) T {
	i := slices.Index(ring, from)
	if up {
		return ring[(i+1)%len(ring)]
	}
	return ring[(max(i, 0)+len(ring)-1)%len(ring)]
}
