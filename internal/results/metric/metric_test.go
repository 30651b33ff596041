package metric

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/runner/experiment"
)

// leaves lists the JSON paths of the numbers in a type. A list counts by its largest.
func leaves(t reflect.Type, path string) (paths []string) {
	switch t.Kind() {
	case reflect.Pointer:
		return leaves(t.Elem(), path)
	case reflect.Slice:
		if inner := leaves(t.Elem(), path); slices.Equal(inner, []string{path}) {
			return []string{path + ".max"}
		}
	case reflect.Struct:
		for name, index := range fieldsOf(t) {
			paths = append(paths, leaves(t.FieldByIndex(index).Type, strings.TrimPrefix(path+"."+name, "."))...)
		}
	case reflect.Int, reflect.Int64, reflect.Uint64, reflect.Float64:
		return []string{path}
	}
	return paths
}

func TestEveryNumberInTheJSONHasARowAndEveryRowANumber(t *testing.T) {
	settings := append(leaves(reflect.TypeFor[experiment.Spec](), ""), "blocks.max") // which only numbers the rounds
	// What a result keeps of its profile is not measured either.
	settings = append(settings, leaves(reflect.TypeFor[experiment.Replayed](), "replay")...)
	inJSON := slices.DeleteFunc(leaves(reflect.TypeFor[experiment.Result](), ""), func(path string) bool {
		return slices.Contains(settings, path)
	})
	var inTable []string
	for _, f := range Table() {
		if f.Unit != Word && !f.IsDerived() && f.Group != Events && !strings.HasSuffix(string(f.Name), ".min") {
			inTable = append(inTable, string(f.Name))
		}
	}
	slices.Sort(inJSON)
	slices.Sort(inTable)
	if !slices.Equal(inJSON, inTable) {
		t.Errorf("the JSON has\n%v\nand the table\n%v", inJSON, inTable)
	}
}

func TestAFigureFindsItsValue(t *testing.T) {
	r := experiment.Result{Status: experiment.StatusOK, RoundJain: new(0.5)}
	r.HeldUp = &experiment.HeldUp{TimeShare: 0.25}
	r.PerThread = []uint64{7, 3}
	r.Events = map[string]float64{"fast_path": 0.75}
	r.WaitTime = &experiment.Quantiles{P99: 40, Max: 90, StillWaiting: experiment.OpenQuantiles{Max: true}}
	for name, want := range map[Name]string{
		"status": "ok", "round_jain": "0.50", "held_up.time_share": "25%",
		"per_thread.min": "3", "events.fast_path": "75%",
		"wait_ns.p99": "40ns", Longest: "≥90ns", "scott.t_x": "none", Throughput: "none", "busy_share.max": "none",
	} {
		got := "none"
		if value, applies := name.Figure().Of(&r); applies {
			got = name.Figure().Unit.Brief(value)
		}
		if got != want {
			t.Errorf("%s is %s, want %s", name, got, want)
		}
	}
}
