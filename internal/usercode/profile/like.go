package profile

import (
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"sort"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/runner/experiment"
)

// kept has the profiles that are in no file, by name.
var kept sync.Map

// Keep makes the setting like find a profile under a name, in place of any file of that name.
// A later call replaces the profile. The caller must not change what p refers to.
func Keep(name string, p Profile) { kept.Store(name, p) }

// Split parts FILE[:NAME]. Both may contain colons, so the file is the longest beginning that exists.
func Split(like experiment.Like) (file, name string) {
	text := string(like)
	for end := len(text); end > 0; end = strings.LastIndex(text[:end], ":") {
		_, isKept := kept.Load(text[:end])
		if info, err := os.Stat(text[:end]); isKept || err == nil && !info.IsDir() {
			return text[:end], strings.TrimPrefix(text[end:], ":")
		}
	}
	// There is no such file, and this only decides what the error names.
	if file, name, found := strings.Cut(text, ".json:"); found {
		return file + ".json", name
	}
	return text, ""
}

// Recorded is one lock, and the profile that it is from.
type Recorded struct {
	Profile Profile
	Lock    Lock
}

// Find loads the lock that the setting like names. An error starts with the name of that setting.
func Find(like experiment.Like) (r Recorded, err error) {
	file, name := Split(like)
	if p, isKept := kept.Load(file); isKept {
		r.Profile = p.(Profile)
	} else if r.Profile, err = Load(file); err != nil {
		return r, fmt.Errorf("%s: %w", experiment.SettingLike, err)
	}
	if r.Lock, err = lockNamed(r.Profile.Locks, name); err != nil {
		return r, fmt.Errorf("%s: %s %w", experiment.SettingLike, words.Line(file), err)
	}
	return r, nil
}

// lockNamed also takes Cache.mu for cache.Cache.mu, if no other name ends so.
func lockNamed(locks []Lock, name string) (Lock, error) {
	if len(locks) == 0 {
		return Lock{}, errors.New("has no lock to replay; record the program again with 'locklab profile'")
	}
	var names []string
	var endings []Lock
	for _, lock := range locks {
		if name == "" || lock.Name == name {
			return lock, nil
		}
		if strings.HasSuffix(lock.Name, "."+name) {
			endings = append(endings, lock)
		}
		names = append(names, lock.Name)
	}
	if len(endings) == 1 {
		return endings[0], nil
	}
	return Lock{}, fmt.Errorf("has no lock %s%s", words.Quote(name), offer(name, names))
}

// offer ends a message about a wrong name.
func offer(typed string, names []string) string {
	const mostListed = 8
	var listed []string
	for _, name := range names[:min(len(names), mostListed)] {
		listed = append(listed, words.Line(name))
	}
	if more := len(names) - len(listed); more > 0 {
		listed = append(listed, fmt.Sprintf("%d more, which 'locklab report' shows", more))
	}
	if nearest, isClose := words.Nearest(typed, names); isClose && len(names) > 1 {
		return fmt.Sprintf(" (did you mean %s?); it has %s", words.Line(nearest), words.And(listed))
	}
	return "; it has " + words.And(listed)
}

// Adopted are the settings that Adopt changes.
var Adopted = []experiment.SettingName{
	experiment.SettingThreads, experiment.SettingScheduler, experiment.SettingHold, experiment.SettingThink,
	experiment.SettingVary, experiment.SettingReads, experiment.SettingStripes, experiment.SettingSkew,
	experiment.SettingCPUs,
}

// Adopt returns s with the settings of the lock that s.Like names. Change the result to ask a question.
// Without a Like it returns s. What depends on the machine is left to runner.Prepare, which lowers the
// goroutines and stripes to the machine's limits, and chooses the CPUs.
func Adopt(s experiment.Settings) (experiment.Settings, error) {
	if s.Like == "" {
		return s, nil
	}
	r, err := Find(s.Like)
	if err != nil {
		return s, err
	}
	s.Scheduler, s.Threads = experiment.SchedulerGoroutines, r.Goroutines()
	s.Hold, s.Think = asSetting(meanOf(r.steps())), asSetting(r.think())
	s.Vary = experiment.VaryRecorded
	s.SetReadPercent(r.readPercent())
	s.Stripes, s.Skew = r.Stripes(), r.skew()
	s.CPUs = experiment.AllCPUs
	if r.IsOfThisHost() && r.Profile.Processors > 0 && r.Profile.Processors < runtime.NumCPU() {
		s.CPUs = experiment.RecordedCPUs
	}
	lastAdopted.Store(s.Like, s)
	return s, nil
}

// lastAdopted has the latest answer of Adopt for each Like, so that a screen can draw without reading a file.
var lastAdopted sync.Map

// IsImplied reports whether a setting of a plan goes without saying: it is the default, or came with the
// plan's like. If Adopt has not seen that, nothing that it could change does.
func IsImplied(plan experiment.Plan, setting experiment.Setting) bool {
	if plan.Base.Like == "" || !slices.Contains(Adopted, setting.Name) {
		return plan.Get(setting) == setting.Get(experiment.Defaults())
	}
	adopted, isKnown := lastAdopted.Load(plan.Base.Like)
	return isKnown && plan.Get(setting) == setting.Get(adopted.(experiment.Settings))
}

// Choose sets a plan's like from text, with those of its lock's settings that keep does not hold back.
// None leaves the means, and drops what needs a profile. An error leaves the plan unchanged.
func Choose(plan *experiment.Plan, text string, keep func(experiment.Setting) bool) error {
	chosen := *plan
	if err := chosen.Set(experiment.SettingLike, text); err != nil {
		return err
	}
	to, err := Adopt(chosen.Base)
	if err != nil {
		return err
	}
	if to.Like == "" && to.Vary == experiment.VaryRecorded {
		to.Vary = experiment.VaryNone
	}
	if to.Like == "" && to.CPUs == experiment.RecordedCPUs {
		to.CPUs = experiment.AllCPUs
	}
	if to.Like == "" || keep == nil && to.Like != plan.Base.Like { // a site belongs to one lock
		_ = chosen.Set(experiment.SettingOutside, "none")
	}
	for _, setting := range experiment.Table() {
		isTaken := slices.Contains(Adopted, setting.Name) && (keep == nil || !keep(setting))
		if isTaken && (to.Like != "" || setting.Get(to) != setting.Get(chosen.Base)) {
			if err := chosen.Set(setting.Name, setting.Get(to)); err != nil {
				return fmt.Errorf("%s: %w", experiment.SettingLike, err)
			}
		}
	}
	*plan = chosen
	return nil
}

// IsOfThisHost reports whether the program ran on this computer.
func (r Recorded) IsOfThisHost() bool {
	name, _ := os.Hostname()
	return name == r.Profile.Host.Name
}

// Goroutines returns the lock's, within the limits of the setting.
func (r Recorded) Goroutines() int { return min(max(r.Lock.Goroutines, 1), experiment.MaxGoroutines) }

// mostStripes is the limit of that setting.
const mostStripes = 1024

// Stripes returns the lock's instances, within the limits of the setting.
func (r Recorded) Stripes() int { return min(r.Lock.InUse(), mostStripes) }

// longestMean is the limit of the settings hold and think.
const longestMean = time.Second

func asSetting(nanoseconds float64) time.Duration {
	return time.Duration(math.Round(min(nanoseconds, float64(longestMean))))
}

func (r Recorded) readPercent() float64 { return ReadPercent(r.Lock.ReadShare) }

// ReadPercent makes a setting of a share of reads. It keeps three digits of the rarer side, since one write in
// a million may be what matters.
func ReadPercent(share float64) float64 {
	const mostDecimals = 9
	percent := 100 * min(max(share, 0), 1)
	decimals := min(2-math.Floor(math.Log10(min(percent, 100-percent))), mostDecimals)
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(percent, 'f', int(decimals), 64), 64)
	return rounded
}

// skew returns the one that gives the busiest stripe the share that the busiest instance had. Chance alone
// can give an instance somewhat more than the others, so it is 0 unless that is over twice an even share.
func (r Recorded) skew() float64 {
	const farMore, stepsInOne, steepest = 2, 20, 6
	allHeld := r.Lock.OpsPerSec * r.Lock.Hold.Mean / 1e9
	s := experiment.Settings{Stripes: r.Stripes()}
	if s.Stripes == 1 || allHeld <= 0 {
		return 0
	}
	even := 1 / float64(s.Stripes)
	busiest := r.Lock.HeldShare / allHeld
	if busiest <= min(farMore*even, (1+even)/2) { // of two stripes, none can have twice its share
		return 0
	}
	steps := sort.Search(steepest*stepsInOne, func(steps int) bool {
		s.Skew = (float64(steps) + 0.5) / stepsInOne
		return slices.Max(s.StripeShares()) >= busiest
	})
	return float64(steps) / stepsInOne
}
