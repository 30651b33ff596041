package keeper

import (
	"reflect"
	"testing"

	"github.com/locklab/locklab/internal/usercode/program/tap"
)

func TestJoinedBatchesLoseOnlyEventsAndCountThem(t *testing.T) {
	b := newBacklog()
	const each = mostEvents / 2
	for i, processes := range [][]tap.Process{
		{{Number: 1}, {Number: 2}},
		{{Number: 1, Ended: true}, {Number: 2, CPU: 1}},
		{{Number: 2, CPU: 2}},
	} {
		b.addBatch(tap.Batch{
			Now: int64(i), Processes: processes, Dropped: 5,
			Symbols: []tap.Symbol{{Process: i}}, Events: make(tap.Events, each),
		})
	}
	got := *b.next().Batch
	if len(got.Events) != mostEvents {
		t.Errorf("%d events were kept", len(got.Events))
	}
	got.Events = nil
	want := tap.Batch{
		Now: 2, Processes: []tap.Process{{Number: 1, Ended: true}, {Number: 2, CPU: 2}}, Dropped: 5 + each,
		Symbols: []tap.Symbol{{Process: 0}, {Process: 1}, {Process: 2}},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	b.addBatch(tap.Batch{Dropped: 6})
	if dropped := b.next().Batch.Dropped; dropped != 6+each {
		t.Errorf("a later batch has %d as dropped from the start", dropped)
	}
}
