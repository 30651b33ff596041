package replay

import (
	"reflect"
	"slices"
	"testing"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

func TestHandlesThatDifferAreNotTakenForOne(t *testing.T) {
	type private struct {
		count int
		list  []uint32
		next  *private
	}
	key := func(p private) string {
		f := fingerprinter{replay: &replay{replayer: &replayer{Model: &model.Model{}}, known: []*model.Block{nil}}}
		f.add(reflect.ValueOf(&p).Elem(), 0)
		return string(f.key)
	}
	mem.Reset(&replay{}) // so that there is a simulation to look into
	keys := []string{
		key(private{}), key(private{count: 1}), key(private{list: []uint32{0}}), key(private{list: []uint32{1}}),
		key(private{next: &private{}}), key(private{next: &private{count: 1}}),
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(keys)))
	if len(distinct) != len(keys) || keys[5] != key(private{next: &private{count: 1}}) {
		t.Errorf("the keys are %q", keys)
	}
}
