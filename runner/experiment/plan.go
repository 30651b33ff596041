package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
)

// MaxResults is the most results that one Plan may ask for.
const MaxResults = 100_000

// Plan is a comparison: every lock at every combination of the settings.
type Plan struct {
	Locks []LockChoice
	// Base holds the settings. For one that is swept, it holds the first value.
	Base   Settings
	sweeps map[SettingName][]string
}

// NewPlan returns a plan for the given locks, with the default settings.
func NewPlan(locks ...LockChoice) Plan { return Plan{Locks: locks, Base: Defaults()} }

// Set reads a setting from text. One that sweeps takes a list, such as 1,2,4-8.
// An error leaves the plan unchanged, and so does Set to a copy of the plan.
func (p *Plan) Set(name SettingName, text string) error {
	setting, err := LookupSetting(name)
	if err != nil {
		return err
	}
	values := []string{text}
	if setting.Sweeps {
		if values, err = parseList(setting, text); err != nil {
			return err
		}
	}
	if err := setting.Set(&p.Base, values[0]); err != nil {
		return err
	}
	sweeps := map[SettingName][]string{}
	maps.Copy(sweeps, p.sweeps)
	sweeps[setting.Name] = values
	if len(values) == 1 {
		delete(sweeps, setting.Name)
	}
	p.sweeps = sweeps
	return nil
}

// Get writes a setting's value or list as Set reads it.
func (p Plan) Get(setting Setting) string {
	if values := p.sweeps[setting.Name]; values != nil {
		return strings.Join(values, ",")
	}
	return setting.Get(p.Base)
}

// Swept returns the settings that have more than one value.
func (p Plan) Swept() []Setting {
	return slices.DeleteFunc(slices.Clone(Table()), func(s Setting) bool { return p.sweeps[s.Name] == nil })
}

var numberRange = regexp.MustCompile(`^\s*([0-9]+)\s*[-–]\s*([0-9]+)\s*$`)

// parseList returns the values in canonical form, each once, in the order given.
func parseList(setting Setting, text string) (values []string, err error) {
	var scratch Settings
	var spelled [MaxGoroutines + 1]bool // numbers that a range has had, so that a repeated one costs little
	seen := map[string]bool{}
	add := func(value string) {
		if !seen[value] {
			seen[value], values = true, append(values, value)
		}
	}
	for item := range strings.SplitSeq(strings.TrimSuffix(strings.TrimSpace(text), ","), ",") {
		from, to, isRange, err := parseRange(setting, item)
		if !isRange {
			err = setting.Set(&scratch, item)
			add(setting.Get(scratch))
		}
		if err == nil && to >= len(spelled) {
			err = fmt.Errorf("%s: a range can go up to 100000; list the values, as in 100k,200k,500k", setting.Name)
		}
		if err != nil {
			if doubt := units.CommaInList(text); doubt != "" {
				err = fmt.Errorf("%s: %s", setting.Name, doubt)
			}
			return nil, err
		}
		for n := from; isRange && n <= to; n++ {
			if !spelled[n] {
				spelled[n] = true
				_ = setting.Set(&scratch, strconv.Itoa(n)) // it lies between two values that were accepted
				add(setting.Get(scratch))
			}
		}
		if len(values) > MaxResults {
			return nil, fmt.Errorf("%s: the list has over 100,000 values, which is the limit of a plan", setting.Name)
		}
	}
	return values, nil
}

// parseRange reads one such as 4-8. The setting's own limits bound its ends.
func parseRange(setting Setting, item string) (from, to int, isRange bool, err error) {
	m := numberRange.FindStringSubmatch(item)
	if m == nil {
		return 0, 0, false, nil
	}
	from, _ = strconv.Atoi(m[1])
	to, _ = strconv.Atoi(m[2])
	err = cmp.Or(setting.Set(new(Settings), m[1]), setting.Set(new(Settings), m[2]))
	if err == nil && from > to {
		err = fmt.Errorf("%s: the range %s runs backwards; write %d-%d", setting.Name, words.Quote(item), to, from)
	}
	return from, to, true, err
}

// Specs returns what the plan asks for: point by point, and the locks in their
// order at each point. The first swept setting changes fastest.
func (p Plan) Specs() ([]Spec, error) {
	if len(p.Locks) == 0 {
		return nil, errors.New("no lock is chosen; 'locklab list' shows them all")
	}
	size := float64(len(p.Locks))
	for _, values := range p.sweeps {
		size *= float64(len(values))
	}
	if size > MaxResults {
		return nil, fmt.Errorf(
			"the plan has %.0f results, and the limit is 100,000; shorten a list or name fewer locks", size)
	}
	points := []Settings{p.Base}
	for _, setting := range p.Swept() {
		var grown []Settings
		for _, value := range p.sweeps[setting.Name] {
			for _, point := range points {
				if err := setting.Set(&point, value); err != nil {
					return nil, err
				}
				grown = append(grown, point)
			}
		}
		points = grown
	}
	specs := make([]Spec, 0, int(size))
	for _, point := range points {
		for _, lock := range p.Locks {
			specs = append(specs, Spec{lock, point})
		}
	}
	return specs, nil
}
