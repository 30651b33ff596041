// Package metric is the table of figures. A row there makes a figure's column in a
// report, its gauge in the lab, its CSV field, its name in presets and its line in the
// manual. A figure finds its value by its path in the JSON of a result.
package metric

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/locklab/locklab/runner/experiment"
)

// Name is a figure's path in the JSON, such as wait_ns.p99. After a list, min or max
// picks from it.
type Name string

// Figure is one row of the table.
type Figure struct {
	Name  Name
	Label string // in a sentence
	// Title heads its column, where that differs from the label.
	Title string
	Unit  Unit
	Shown Shown
	About string
	Group *Group

	Choices []string // of a word
	says    string   // what a value means, with %s for it
	// derive works out a figure that the JSON does not have.
	derive func(*experiment.Result) (float64, bool)
}

// Shown says where a figure appears unasked.
type Shown uint8

// The places.
const (
	Column Shown = 1 << iota // in a report's table for its group
	Gauge                    // in the lab
	// DespiteFailure marks a figure that means something however the run ended.
	DespiteFailure

	// NoColumn adds no column and no gauge. The figure is still in CSV, and --figure or a preset can ask for it.
	NoColumn Shown = 0
)

// Group is figures on one subject.
type Group struct {
	Caption string
	// needs says why an experiment has none of them. It is empty if it can have.
	needs func(experiment.Spec) string
}

// Heading returns the figure's short name.
func (f Figure) Heading() string { return cmp.Or(f.Title, f.Label) }

// Field returns the figure's name in CSV, in which a time ends in _ns.
func (f Figure) Field() string {
	switch {
	case f.Name == "answer.wrong":
		return "wrong_answers" // as it was released
	case f.Group == Events:
		return "events" // one field has them all
	}
	field := strings.NewReplacer("_side.", "_", "_ns.", "_", ".", "_").Replace(string(f.Name))
	if f.Unit == Time && !slices.Contains(strings.Split(field, "_"), "ns") {
		field += "_ns"
	}
	return field
}

// Lacking says why no run of an experiment gives the figure. It is empty if one can.
func (f Figure) Lacking(spec experiment.Spec) string {
	if f.Group == nil || f.Group.needs == nil {
		return ""
	}
	if event, isEvent := strings.CutPrefix(string(f.Name), eventPrefix); isEvent && !counts(spec, event) {
		return spec.Lock + " does not count " + event
	}
	return f.Group.needs(spec)
}

// Of returns false where the figure does not apply.
func (f Figure) Of(r *experiment.Result) (v Value, applies bool) {
	if f.derive != nil {
		v.Number, applies = f.derive(r)
		return v, applies
	}
	path := strings.Split(string(f.Name), ".")
	parent := reflect.ValueOf(r)
	for _, name := range path[:len(path)-1] {
		parent = member(parent, name)
	}
	last := path[len(path)-1]
	if open := member(member(parent, "still_waiting"), last); open.IsValid() {
		v.AtLeast = open.Bool()
	}
	leaf := reflect.Indirect(member(parent, last))
	if leaf.Kind() == reflect.String {
		return Value{Word: leaf.String()}, true
	}
	v.Number, applies = numberIn(leaf)
	return v, applies
}

// member goes one step down a JSON path. It returns the zero Value if nothing is there.
func member(v reflect.Value, name string) reflect.Value {
	switch v = reflect.Indirect(v); v.Kind() {
	case reflect.Struct:
		if index, found := fieldsOf(v.Type())[name]; found {
			return v.FieldByIndex(index)
		}
	case reflect.Map:
		return v.MapIndex(reflect.ValueOf(name))
	case reflect.Slice:
		var numbers []float64
		for _, item := range v.Seq2() {
			if n, known := numberIn(reflect.Indirect(item)); known {
				numbers = append(numbers, n)
			}
		}
		switch {
		case numbers != nil && name == "min":
			return reflect.ValueOf(slices.Min(numbers))
		case numbers != nil && name == "max":
			return reflect.ValueOf(slices.Max(numbers))
		}
	}
	return reflect.Value{}
}

func numberIn(v reflect.Value) (n float64, isNumber bool) {
	if !v.CanInt() && !v.CanUint() && !v.CanFloat() {
		return 0, false
	}
	return v.Convert(reflect.TypeFor[float64]()).Float(), true
}

var knownFields sync.Map // by reflect.Type

// fieldsOf returns the places of a struct's fields by their JSON names.
func fieldsOf(t reflect.Type) map[string][]int {
	if known, found := knownFields.Load(t); found {
		return known.(map[string][]int)
	}
	fields := map[string][]int{}
	for _, field := range reflect.VisibleFields(t) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" {
			fields[name] = field.Index
		}
	}
	knownFields.Store(t, fields)
	return fields
}

// Position orders the values of a setting. A word comes last, and so do "as many as
// there are", "as fast as possible" and "for ever".
func Position(name experiment.SettingName, s experiment.Settings) float64 {
	n, isNumber := numberIn(member(reflect.ValueOf(s), string(name)))
	zeroIsMost := name == experiment.SettingThreads || name == experiment.SettingRate
	switch {
	case name == experiment.SettingReads:
		return s.ReadPercent()
	case !isNumber || n < 0 || n == 0 && zeroIsMost:
		return math.Inf(1)
	}
	return n
}

// IsTime reports whether a setting is a length of time.
func IsTime(name experiment.SettingName) bool {
	s := experiment.Settings{}
	t := member(reflect.ValueOf(s), string(name)).Type()
	return t == reflect.TypeOf(s.Hold) || t == reflect.TypeOf(s.Patience)
}
