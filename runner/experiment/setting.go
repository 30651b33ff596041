package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
)

// Setting is one row of Table: a field of Settings, as users meet it.
type Setting struct {
	Name    SettingName
	Summary string
	Accepts string
	Sweeps  bool // a Plan takes a list of values
	binding
}

// binding ties a row to its field.
type binding struct {
	get   func(Settings) string
	set   func(*Settings, string) error
	step  func(s *Settings, up bool)
	usual []string
}

func (s Setting) bind(b binding) Setting {
	s.binding = b
	return s
}

// orDefault takes an empty word for the first choice, since programs that were written before the setting
// leave its field empty.
func (s Setting) orDefault() Setting {
	get, first := s.get, s.usual[0]
	s.get = func(from Settings) string { return cmp.Or(get(from), first) }
	return s
}

// LookupSetting finds a setting by its name, in any letter case.
func LookupSetting(name SettingName) (Setting, error) {
	var names []SettingName
	for _, setting := range Table() {
		if strings.EqualFold(string(setting.Name), string(name)) {
			return setting, nil
		}
		names = append(names, setting.Name)
	}
	return Setting{}, fmt.Errorf("there is no setting %s%s",
		words.Quote(string(name)), words.DidYouMean(string(name), names))
}

// Get writes the setting's value as Set reads it.
func (s Setting) Get(from Settings) string { return s.get(from) }

// Set reads a value as a person types it. An error leaves into unchanged, and
// names the setting and what it accepts.
func (s Setting) Set(into *Settings, text string) error {
	switch err := s.set(into, strings.TrimSpace(text)); {
	case err == nil:
		return nil
	case errors.As(err, new(wholeMessage)):
		return fmt.Errorf("%s: %w", s.Name, err)
	default:
		return fmt.Errorf("%s: %s %w; it takes %s", s.Name, words.Quote(text), err, s.Accepts)
	}
}

// Step moves the setting to the next or the previous of its usual values.
func (s Setting) Step(in *Settings, up bool) { s.step(in, up) }

// Usual returns the values that Step goes through.
func (s Setting) Usual() []string { return slices.Clone(s.usual) }

// wholeMessage is an error that already quotes the text and says what is accepted.
type wholeMessage struct{ error }

// codec turns one type of value from and to text.
type codec[T comparable] struct {
	parse  parser[T]
	format func(T) string
}

type parser[T comparable] func(string) (T, error)

type integer interface{ ~int | ~int64 }

func within[T ~int | ~int64 | ~float64](parse parser[T], lowest, highest T) parser[T] {
	return func(text string) (T, error) {
		v, err := parse(text)
		switch {
		case err != nil:
			return 0, err
		case v < lowest:
			return 0, errors.New("is too small")
		case v > highest:
			return 0, errors.New("is too large")
		}
		return v, nil
	}
}

// convert lets a parser of one integer type serve another.
func convert[To, From integer](parse parser[From]) parser[To] {
	return func(text string) (To, error) {
		v, err := parse(text)
		return To(v), err
	}
}

func number[T integer](parse parser[int64], lowest, highest int64) codec[T] {
	return codec[T]{
		convert[T](within(parse, lowest, highest)), func(v T) string { return strconv.FormatInt(int64(v), 10) },
	}
}

func count(lowest, highest int64) codec[int] { return number[int](units.ParseCount, lowest, highest) }

func decimal(parse parser[float64], highest float64) codec[float64] {
	return codec[float64]{within(parse, 0, highest), units.ExactDecimal}
}

func rate(lowest, highest int64) codec[ArrivalRate] {
	return codec[ArrivalRate]{
		convert[ArrivalRate](within(units.ParseRate, lowest, highest)),
		func(r ArrivalRate) string { return units.ExactRate(int64(r)) },
	}
}

func duration[T integer](lowest, highest time.Duration) codec[T] {
	return codec[T]{
		convert[T](within(units.ParseTime, lowest, highest)),
		func(v T) string { return units.ExactTime(time.Duration(v)) },
	}
}

// text is the codec of a type that has its own parser and messages.
func text[T ~string](parse parser[T]) codec[T] {
	return codec[T]{
		func(text string) (T, error) {
			v, err := parse(text)
			if err != nil {
				return v, wholeMessage{err}
			}
			return v, nil
		},
		asText[T],
	}
}

func asText[T ~string](v T) string { return string(v) }

// or adds a value that goes by a word.
func (c codec[T]) or(special T, word string) codec[T] {
	return codec[T]{
		func(text string) (T, error) {
			if strings.EqualFold(text, word) {
				return special, nil
			}
			return c.parse(text)
		},
		func(v T) string {
			if v == special {
				return word
			}
			return c.format(v)
		},
	}
}

// property reads and writes one value of Settings.
type property[T comparable] struct {
	get func(Settings) T
	put func(*Settings, T)
}

// fieldAt is the property of a value that has a field to itself.
func fieldAt[T comparable](field func(*Settings) *T) property[T] {
	return property[T]{
		get: func(s Settings) T { return *field(&s) },
		put: func(s *Settings, v T) { *field(s) = v },
	}
}

func (c codec[T]) bind(value property[T], usual []T, next func(from T, up bool) T) binding {
	b := binding{
		get: func(s Settings) string { return c.format(value.get(s)) },
		set: func(s *Settings, text string) error {
			v, err := c.parse(text)
			if err == nil {
				value.put(s, v)
			}
			return err
		},
		step: func(s *Settings, up bool) { value.put(s, next(value.get(*s), up)) },
	}
	for _, v := range usual {
		b.usual = append(b.usual, c.format(v))
	}
	return b
}

// ordered binds a field that holds a number.
func ordered[T cmp.Ordered](field func(*Settings) *T, c codec[T], rungs ...T) binding {
	return ladder(fieldAt(field), c, rungs...)
}

// ladder binds a number, which steps along rising values and stops at their ends.
func ladder[T cmp.Ordered](value property[T], c codec[T], rungs ...T) binding {
	return c.bind(value, rungs, func(from T, up bool) T {
		i, found := slices.BinarySearch(rungs, from)
		switch {
		case !up:
			i--
		case found:
			i++
		}
		if i < 0 || i >= len(rungs) {
			return from
		}
		return rungs[i]
	})
}

// cyclic binds a value that has no order, which steps round and round.
func cyclic[T comparable](field func(*Settings) *T, c codec[T], ring ...T) binding {
	return c.bind(fieldAt(field), ring, func(from T, up bool) T {
		i := slices.Index(ring, from)
		if up {
			return ring[(i+1)%len(ring)]
		}
		return ring[(max(i, 0)+len(ring)-1)%len(ring)]
	})
}

// choice is a setting that takes one of a few words.
func choice[T ~string](name SettingName, summary string, field func(*Settings) *T, choices ...T) Setting {
	c := codec[T]{
		parse: func(text string) (T, error) {
			if v := T(strings.ToLower(text)); slices.Contains(choices, v) {
				return v, nil
			}
			return "", errors.New("is unknown" + words.DidYouMean(text, choices))
		},
		format: asText[T],
	}
	return Setting{Name: name, Summary: summary, Accepts: words.Or(choices)}.bind(cyclic(field, c, choices...))
}
