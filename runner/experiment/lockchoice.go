package experiment

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/locks"
)

// LockChoice is a lock of the catalog, with the knobs that the user has set, or a user's own.
type LockChoice struct {
	Lock  string           `json:"lock"`
	Knobs map[string]int64 `json:"knobs"`
	// Own is nil unless the choice is a user's file.
	//
	// Deprecated: its type is internal, and it is meant for locklab itself. Ask Kind instead. It keeps working.
	Own *usercode.Lock `json:"own,omitempty"`
}

// Entry returns the lock's catalog entry. For a name that the catalog lacks, as
// in a result saved by a build with other locks, it has only the name.
func (c LockChoice) Entry() locks.Entry {
	if c.Kind().FromFile {
		return entryOf(c.Lock, c.Own)
	}
	all := entries()
	for i := range all {
		if all[i].Name == c.Lock {
			return all[i]
		}
	}
	return locks.Entry{Name: c.Lock}
}

func entryOf(name string, l *usercode.Lock) locks.Entry {
	entry := locks.Entry{
		Name: name, Family: "your own", Summary: "Your own lock, from " + words.Line(l.Path),
		MaxThreads: l.MaxThreads, Readers: l.Reads, Parks: l.Yields,
	}
	entry.How = howOf(l)
	if entry.How != "" {
		entry.Guarantee = "Whatever 'locklab verify' finds."
	}
	if l.Timed {
		entry.Timeout = locks.BlockingTimeout
	}
	return entry
}

// howOf tells how a user's file was read. It is "" for a saved result, which has no source.
func howOf(l *usercode.Lock) string {
	var sentences []string
	say := func(parts ...string) { sentences = append(sentences, strings.Join(parts, "")+".") }
	if l.Function != "" {
		say(l.Function, " runs as a program, with the goroutines that it starts")
	} else if len(l.Inferred) > 0 {
		say("Made by ", l.Inferred[0], ", and called as ", words.And(l.Inferred[1:]))
	}
	if l.Keys > 0 {
		say("It is a lock for each key, and is checked with ", words.Plural(l.Keys, "key"))
	}
	if l.Permits > 0 {
		say("It is a semaphore, and is checked with ", words.Plural(l.Permits, "permit"))
	}
	var more []string
	if len(l.Files) > 1 {
		more = append(more, words.Plural(len(l.Files)-1, "more file")+" of its package")
	}
	if len(l.Dependencies) > 0 {
		more = append(more, words.Plural(len(l.Dependencies), "imported package"))
	}
	if more != nil {
		say("It is read with ", words.And(more))
	}
	if l.Apart != "" {
		say("The rest of its folder is left out, since that is no valid package: ", l.Apart)
	}
	if l.Ignored != nil {
		say("Left alone: ", strings.Join(l.Ignored, "; "))
	}
	return words.Line(strings.Join(sentences, " "))
}

func (c LockChoice) hasTimeout() bool { return c.Entry().Timeout != locks.NoTimeout }

// LockNames returns the names in the catalog, in its order.
func LockNames() []string {
	return slices.DeleteFunc(allNames(), func(name string) bool { return !LockChoice{Lock: name}.Kind().IsLock })
}

func allNames() []string {
	names := make([]string, len(entries()))
	for i, entry := range entries() {
		names[i] = entry.Name
	}
	return names
}

// ParseLock reads a name with optional knobs, such as backoff:min=100ns,max=20us.
func ParseLock(text string) (LockChoice, error) {
	name, knobs, _ := strings.Cut(text, ":")
	name = strings.TrimSpace(name)
	entry := LockChoice{Lock: cmp.Or(spellings()[squash(name)], strings.ToLower(name))}.Entry()
	if entry.Family == "" {
		return LockChoice{}, fmt.Errorf("there is no lock %s%s; 'locklab list' shows them all",
			words.Quote(name), words.DidYouMean(name, allNames()))
	}
	choice := LockChoice{Lock: entry.Name}
	for assignment := range strings.SplitSeq(knobs, ",") {
		if strings.TrimSpace(assignment) == "" {
			continue
		}
		knob, value, _ := strings.Cut(assignment, "=")
		before := len(choice.Knobs)
		if err := choice.setKnob(knob, value); err != nil {
			return LockChoice{}, err
		}
		if len(choice.Knobs) == before {
			return LockChoice{}, fmt.Errorf("%s: the knob %s is set twice; to compare two values, name the lock twice",
				entry.Name, strings.TrimSpace(knob))
		}
	}
	return choice, choice.checkKnobs()
}

// SplitLocks parts mcs,backoff:min=1us,max=2us,clh into its three locks.
func SplitLocks(arg string) []string {
	items := strings.Split(strings.TrimRight(arg, ", "), ",")
	texts := items[:1:1]
	for _, item := range items[1:] {
		last := &texts[len(texts)-1]
		if strings.Contains(*last, ":") && strings.Contains(item, "=") && !strings.Contains(item, ":") {
			*last += "," + item
		} else {
			texts = append(texts, item)
		}
	}
	return texts
}

// WithKnob returns c with one knob set from text.
func (c LockChoice) WithKnob(name, text string) (LockChoice, error) {
	c.Knobs = maps.Clone(c.Knobs)
	if err := c.setKnob(name, text); err != nil {
		return LockChoice{}, err
	}
	return c, c.checkKnobs()
}

func (c *LockChoice) setKnob(name, text string) error {
	knob, err := c.knob(name)
	if err != nil {
		return err
	}
	value, err := parseKnob(knob, text)
	if err != nil {
		return fmt.Errorf("%s: %s: %s %w; it takes %s to %s", c.Lock, knob.Name, words.Quote(text), err,
			FormatKnob(knob, knob.Min), FormatKnob(knob, knob.Max))
	}
	if c.Knobs == nil {
		c.Knobs = map[string]int64{}
	}
	c.Knobs[knob.Name] = value
	return nil
}

func (c LockChoice) knob(name string) (locks.Knob, error) {
	name = strings.TrimSpace(name)
	var names []string
	for _, knob := range c.Entry().Knobs {
		if strings.EqualFold(knob.Name, name) {
			return knob, nil
		}
		names = append(names, knob.Name)
	}
	if names == nil {
		return locks.Knob{}, fmt.Errorf("%s has no knobs; leave out %s", c.Lock, words.Quote(name))
	}
	return locks.Knob{}, fmt.Errorf("%s has no knob %s%s; it has %s",
		c.Lock, words.Quote(name), words.DidYouMean(name, names), words.And(names))
}

func parseKnob(knob locks.Knob, text string) (int64, error) {
	if knob.IsTime {
		return convert[int64](within(units.ParseTime, time.Duration(knob.Min), time.Duration(knob.Max)))(text)
	}
	return within(units.ParseCount, knob.Min, knob.Max)(text)
}

// checkKnobs refuses two knobs that contradict each other.
func (c LockChoice) checkKnobs() error {
	for _, knob := range c.Entry().Knobs {
		if knob.AtMost == "" {
			continue
		}
		upper, err := c.knob(knob.AtMost)
		if err != nil {
			return err
		}
		if c.Value(knob) > c.Value(upper) {
			return fmt.Errorf("%s: %s (%s) is above %s (%s); lower the one or raise the other", c.Lock,
				knob.Name, FormatKnob(knob, c.Value(knob)), upper.Name, FormatKnob(upper, c.Value(upper)))
		}
	}
	return nil
}

// Value returns what a knob is set to, or else its default.
func (c LockChoice) Value(knob locks.Knob) int64 {
	if value, set := c.Knobs[knob.Name]; set {
		return value
	}
	return knob.Default
}

// WithDefaults returns c with every knob set, so that a result records them all.
func (c LockChoice) WithDefaults() LockChoice {
	full := LockChoice{Lock: c.Lock, Knobs: map[string]int64{}, Own: c.Own}
	for _, knob := range c.Entry().Knobs {
		full.Knobs[knob.Name] = c.Value(knob)
	}
	return full
}

// FormatKnob writes a knob's value as ParseLock reads it.
func FormatKnob(knob locks.Knob, value int64) string {
	if knob.IsTime {
		return units.ExactTime(time.Duration(value))
	}
	return strconv.FormatInt(value, 10)
}

// Label writes the choice as ParseLock reads it.
func (c LockChoice) Label() string {
	if len(c.Knobs) == 0 {
		return c.Lock
	}
	knobs := c.Entry().Knobs
	place := func(name string) int {
		return slices.IndexFunc(knobs, func(k locks.Knob) bool { return k.Name == name })
	}
	names := slices.Sorted(maps.Keys(c.Knobs))
	slices.SortStableFunc(names, func(a, b string) int { return place(a) - place(b) })
	for i, name := range names {
		knob, _ := c.knob(name) // an unknown knob is written as a count
		names[i] += "=" + FormatKnob(knob, c.Knobs[name])
	}
	return c.Lock + ":" + strings.Join(names, ",")
}
