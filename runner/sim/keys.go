package sim

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files/tomlfile"
)

// key is one key of a machine file, and what to do with its value.
type key struct {
	path string // with its section, as in cost.miss
	read func(*tomlfile.Value) error
}

// readTable reads the top of a file, or the section that prefix names.
func readTable(table *tomlfile.Value, prefix string, keys []key) error {
	var names []string
	for _, k := range keys {
		rest, here := strings.CutPrefix(k.path, prefix)
		if name, _, _ := strings.Cut(rest, "."); here && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if err := misplaced(table, names, keys); err != nil {
		return err
	}
	if err := table.Only(names...); err != nil {
		return err
	}
	for _, entry := range table.Items {
		var err error
		if i := slices.IndexFunc(keys, func(k key) bool { return k.path == prefix+entry.Key }); i >= 0 {
			err = keys[i].read(entry)
		} else {
			err = readTable(entry, entry.Key+".", keys)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// misplaced finds a key that is right but for its section.
func misplaced(table *tomlfile.Value, names []string, keys []key) error {
	for _, k := range keys {
		name, place := k.path, "at the top of the file, before any [section]"
		if section, rest, found := strings.Cut(k.path, "."); found {
			name, place = rest, "under ["+section+"]"
		}
		if entry := table.Get(name); entry != nil && !slices.Contains(names, name) {
			return entry.Errorf("%s belongs %s; move it there", name, place)
		}
	}
	return nil
}

func text(into *string) func(*tomlfile.Value) error {
	return func(v *tomlfile.Value) error {
		raw, err := v.Scalar()
		*into = strings.TrimSpace(words.Line(raw))
		return err
	}
}

func flag(into *bool) func(*tomlfile.Value) error {
	return func(v *tomlfile.Value) (err error) {
		*into, err = v.Bool()
		return err
	}
}

func count(into *int, parse func(string) (int64, error), least, most int64) func(*tomlfile.Value) error {
	return func(v *tomlfile.Value) error {
		n, err := bounded(v, parse, least, most, func(n int64) string { return strconv.FormatInt(n, 10) })
		*into = int(n)
		return err
	}
}

func percentage(hundredths *int64, most int64) func(*tomlfile.Value) error {
	return func(v *tomlfile.Value) (err error) {
		*hundredths, err = bounded(v, units.ParseBasisPoints, 0, 100*most, func(n int64) string {
			return fmt.Sprint(n/100, "%")
		})
		return err
	}
}

func length(into *time.Duration, least, most time.Duration) func(*tomlfile.Value) error {
	return func(v *tomlfile.Value) (err error) {
		*into, err = bounded(v, units.ParseTime, least, most, units.ExactTime)
		return err
	}
}

func bounded[N ~int64](
	v *tomlfile.Value, parse func(string) (N, error), least, most N, format func(N) string,
) (N, error) {
	typed, err := v.Scalar()
	if err != nil {
		return 0, err
	}
	n, err := parse(typed)
	if err == nil && (n < least || n > most) {
		err = errors.New("is out of range")
	}
	if err != nil {
		return 0, v.Errorf("%s: %s %w; it takes %s to %s", v.Key, words.Quote(typed), err, format(least), format(most))
	}
	return n, nil
}
