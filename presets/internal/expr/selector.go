package expr

import (
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
)

// selector picks rows by their lock and their settings.
type selector struct {
	lock       *experiment.LockChoice
	conditions []condition
}

// condition asks for a value of a setting, or for its most or its least.
type condition struct {
	setting experiment.Setting
	value   string
}

const (
	most  = "most"
	least = "least"
)

// parseSelector reads what stands in a figure's brackets: ttas, threads=most.
func parseSelector(text string, k Kind) (s selector, err error) {
	var lockParts []string
	for _, part := range selectorParts(text) {
		name, value, assigns := strings.Cut(part, "=")
		setting, unknown := experiment.LookupSetting(experiment.SettingName(name))
		switch {
		case assigns && unknown == nil:
			c, err := parseCondition(setting, value)
			if err != nil {
				return s, err
			}
			s.conditions = append(s.conditions, c)
		case lockParts == nil && (!assigns || strings.Contains(name, ":")),
			assigns && lockParts != nil && strings.Contains(lockParts[0], ":"):
			lockParts = append(lockParts, part)
		case assigns:
			return s, unknown
		default:
			return s, fmt.Errorf(
				"%s is a second lock; a figure is of one lock, and settings are written as in threads=4",
				words.Quote(part))
		}
	}
	if lockParts != nil {
		choice := experiment.LockChoice{Lock: strings.ToLower(lockParts[0])}
		if usercode.IsPath(lockParts[0]) {
			choice.Lock = path.Base(lockParts[0])
		} else if k != Scene && (k != Verify || !isProgram(choice.Lock)) {
			choice, err = experiment.ParseLock(strings.Join(lockParts, ","))
		}
		s.lock = &choice
	}
	return s, err
}

func isProgram(name string) bool {
	_, inCatalog := locks.Lookup(name)
	return !inCatalog && slices.ContainsFunc(explore.Scenes(), func(s explore.Scene) bool {
		return s.Setup.Lock.Lock == name
	})
}

// Selection is one result of a step, named as in a figure's brackets.
type Selection struct{ *reference }

// ParseSelection reads a selection such as "mcs, threads=4".
func (s Scope) ParseSelection(text string) (Selection, error) {
	r, err := s.parseReference("status", text)
	return Selection{r}, err
}

// Place returns where the result is among some rows, or -1.
func (s Selection) Place(rows []Row) int {
	if i, err := s.find(rows); err == nil {
		return i
	}
	return -1
}

// selectorParts splits at commas, and at spaces that do not stand beside an = or
// before a unit.
func selectorParts(text string) (parts []string) {
	for item := range strings.SplitSeq(text, ",") {
		first := len(parts)
		for word := range strings.FieldsSeq(item) {
			last := len(parts) - 1
			switch {
			case last >= first && (word[0] == '=' || strings.HasSuffix(parts[last], "=") || timeUnit.MatchString(word)):
				parts[last] += word
			case last >= 0 && word[0] >= '0' && word[0] <= '9': // a list of CPUs goes on
				parts[last] += "," + word
			default:
				parts = append(parts, word)
			}
		}
	}
	return parts
}

func parseCondition(setting experiment.Setting, text string) (condition, error) {
	if word := strings.ToLower(text); setting.Sweeps && (word == most || word == least) {
		return condition{setting, word}, nil
	}
	var scratch experiment.Settings
	err := setting.Set(&scratch, text)
	if err == nil && setting.Name == experiment.SettingThreads && scratch.Threads == 0 {
		err = errors.New("threads=auto is not known beforehand; write threads=most")
	} else if err != nil && setting.Sweeps {
		err = fmt.Errorf("%w; here also most or least", err)
	}
	return condition{setting, setting.Get(scratch)}, err
}

// spell writes a value of the condition's setting. A machine file goes by its name.
func (c condition) spell(value string) string {
	if c.setting.Name == experiment.SettingMachine {
		value = filepath.Base(value)
	}
	return string(c.setting.Name) + "=" + words.Line(value)
}

func (c condition) isExtreme() bool { return c.setting.Sweeps && (c.value == most || c.value == least) }

// pick returns the indices of the rows that match. It fails if there are none.
func (s selector) pick(rows []Row) ([]int, error) {
	picked := make([]int, len(rows))
	for i := range picked {
		picked[i] = i
	}
	narrow := func(wanted string, keep func(Row) bool, describe func(Row) string) error {
		kept := slices.DeleteFunc(slices.Clone(picked), func(i int) bool { return !keep(rows[i]) })
		if len(kept) == 0 {
			return fmt.Errorf("there is no result with %s, only with %s",
				wanted, words.Or(Distinct(picked, func(i int) string { return describe(rows[i]) })))
		}
		picked = kept
		return nil
	}
	if s.lock != nil {
		// A lock with just the knobs that are named goes before one that has more.
		label := s.lock.Label()
		if narrow(label, func(r Row) bool { return r.Label() == label }, Row.Label) != nil {
			if err := narrow(words.Line(label), s.hasKnobs, Row.Label); err != nil {
				return nil, err
			}
		}
	}
	for _, c := range s.conditions {
		if c.isExtreme() {
			continue
		}
		describe, wanted := func(r Row) string { return c.spell(c.setting.Get(r.Settings)) }, c.spell(c.value)
		err := narrow(wanted, func(r Row) bool { return strings.EqualFold(describe(r), wanted) }, describe)
		if err != nil {
			return nil, err
		}
	}
	for _, c := range s.conditions {
		if c.isExtreme() {
			picked = c.extremeOf(rows, picked)
		}
	}
	return picked, nil
}

func (s selector) hasKnobs(r Row) bool {
	for name, wanted := range s.lock.Knobs {
		if have, set := r.Knobs[name]; !set || have != wanted {
			return false
		}
	}
	return r.Lock == s.lock.Lock
}

func (c condition) extremeOf(rows []Row, picked []int) []int {
	sizeOf := func(i int) float64 { return metric.Position(c.setting.Name, rows[i].Settings) }
	best := sizeOf(picked[0])
	for _, i := range picked {
		if (c.value == most) == (sizeOf(i) > best) {
			best = sizeOf(i)
		}
	}
	return slices.DeleteFunc(picked, func(i int) bool { return sizeOf(i) != best })
}
