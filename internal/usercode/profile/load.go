package profile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files/textfile"
	"github.com/locklab/locklab/runner/experiment"
)

// largestFile is some tens of times the profile of a large test suite.
const largestFile = 128 * textfile.MiB

// Inside a string, the closing quote would have a backslash before it.
var formatKey = regexp.MustCompile(`(?i)"profile_format"\s*:`)

// IsIn reports whether a file is meant to be a profile. It does not read a pipe, which can be read only once.
func IsIn(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	text, _, err := textfile.Read(path, largestFile)
	return err == nil && formatKey.Match(text)
}

// Load reads a saved profile. An error names the file and the cause.
func Load(path string) (Profile, error) {
	text, _, err := textfile.Read(path, largestFile)
	if err != nil {
		return Profile{}, err
	}
	p, err := parse(text)
	if err != nil {
		return Profile{}, fmt.Errorf("%s: %w", words.Line(path), err)
	}
	return p, nil
}

var errForeign = errors.New("this is not a profile; record one with 'locklab profile -o FILE.json -- COMMAND'")

func parse(text []byte) (p Profile, err error) {
	text = textfile.WithoutEmptyFractions(bytes.TrimRight(text, " \t\n\x1a")) // DOS tools end a file with Ctrl-Z
	if !formatKey.Match(text) {
		return p, errForeign
	}
	var loose struct {
		Profile
		Host struct {
			experiment.Host
			Time string `json:"time"`
		} `json:"host"`
	}
	// A value of the wrong kind does not stop the reading, so a newer format is still known by its number.
	err = json.Unmarshal(text, &loose)
	p = loose.Profile
	p.Host = loose.Host.Host
	switch {
	case p.Format > Format:
		return p, fmt.Errorf("the profile has format %d, and this locklab reads format %d; use a newer locklab",
			p.Format, Format)
	case err != nil:
		return p, explain(err, text)
	case p.Format < 1:
		return p, errForeign
	}
	if p.Host.Time, err = textfile.ParseTime(loose.Host.Time); err == nil {
		err = p.Check()
	}
	if err != nil {
		return p, fmt.Errorf("the profile is damaged: %w", err)
	}
	return p, nil
}

func explain(err error, text []byte) error {
	if wrong, is := errors.AsType[*json.UnmarshalTypeError](err); is && wrong.Field != "" {
		field := wrong.Field[strings.LastIndexByte(wrong.Field, '.')+1:]
		return fmt.Errorf("the profile is damaged: %s has a wrong kind of value (%s)",
			words.Quote(field), words.Line(wrong.Value))
	}
	syntax, is := errors.AsType[*json.SyntaxError](err)
	switch {
	case !is:
		return errForeign
	case errors.Is(json.NewDecoder(bytes.NewReader(text)).Decode(new(json.RawMessage)), io.ErrUnexpectedEOF):
		return errors.New("the file is cut off; copy or save it again")
	}
	return fmt.Errorf("the JSON is damaged at line %d: %w", 1+bytes.Count(text[:syntax.Offset], []byte("\n")), err)
}

// Check refuses what no recording gives, and what would be shown as a wrong figure.
func (p Profile) Check() error {
	if p.Locks == nil {
		return errors.New("it has no list of locks")
	}
	for i, lock := range p.Locks {
		isShare := func(share float64) bool { return share <= 1 }
		switch {
		case lock.Name == "":
			return fmt.Errorf("lock %d has no name", i+1)
		case lock.Kind != Mutex && lock.Kind != RWMutex:
			return fmt.Errorf("%s has the unknown kind %s", words.Line(lock.Name), words.Quote(string(lock.Kind)))
		case !isShare(lock.ReadShare) || !isShare(lock.HeldShare) || !isShare(lock.ContendedShare):
			return fmt.Errorf("%s has a share above 1", words.Line(lock.Name))
		case lock.Timeline != nil && !isDrawable(lock.Timeline):
			return fmt.Errorf("%s has an impossible timeline", words.Line(lock.Name))
		}
	}
	return checkNumbers(reflect.ValueOf(p), "")
}

func isDrawable(t *experiment.Timeline) bool {
	const mostLanes, mostSpans = 1000, 10_000
	spans := 0
	isWrong := func(s experiment.Span) bool {
		spans++
		return s.From > s.To || s.To > t.Length || spans > mostSpans
	}
	hasWrong := func(l experiment.Lane) bool { return l.Cluster != 0 || slices.ContainsFunc(l.Spans, isWrong) }
	return t.Length > 0 && len(t.Threads) > 0 && len(t.Threads) <= mostLanes &&
		!slices.ContainsFunc(t.Threads, hasWrong)
}

// checkNumbers finds one that is negative, or so far from 1 that a product or a ratio could overflow.
func checkNumbers(v reflect.Value, name string) (err error) {
	const smallest, largest = 1e-30, 1e18
	var number float64
	switch {
	case v.Kind() == reflect.Pointer && !v.IsNil():
		return checkNumbers(v.Elem(), name)
	case v.Kind() == reflect.Slice:
		for i := 0; i < v.Len() && err == nil; i++ {
			err = checkNumbers(v.Index(i), name)
		}
	case v.Kind() == reflect.Struct:
		for i := 0; i < v.NumField() && err == nil; i++ {
			if key, _, _ := strings.Cut(v.Type().Field(i).Tag.Get("json"), ","); key != "" {
				err = checkNumbers(v.Field(i), key)
			}
		}
	case v.CanFloat():
		number = v.Float()
	case v.CanInt():
		number = float64(v.Int())
	case v.CanUint():
		number = float64(v.Uint())
	}
	if number != 0 && (number < smallest || number > largest) {
		return fmt.Errorf("%s is %g, which is impossible", words.Quote(name), number)
	}
	return err
}
