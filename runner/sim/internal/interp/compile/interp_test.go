package compile

import (
	"os"
	"slices"
	"testing"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/sim/internal/interp"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestTheInterpreterAgreesWithTheCompiler(t *testing.T) {
	const calls = 60
	var want []uint64
	compiled := sample{notes: &want}
	for range calls {
		compiled.Lock()
	}
	file := usercode.File{Name: "sample.go", Text: string(must(os.ReadFile("sample_test.go")))}
	for _, purpose := range []interp.Purpose{interp.Timing, interp.Checking} {
		got := storesOf(t, must(Program(t.Context(), must(load.ReadText(t.Context(), file)), purpose)), calls)
		if !slices.Equal(got, want) {
			i := 0
			for i < min(len(got), len(want)) && got[i] == want[i] {
				i++
			}
			t.Errorf("for purpose %d, result %d of %d differs: %v, want %v",
				purpose, i, len(want), got[i:min(i+3, len(got))], want[i:min(i+3, len(want))])
		}
	}
}

// storesOf goes through Save and Restore at every request, with all else forgotten.
func storesOf(t *testing.T, p *interp.Program, calls int) (stored []uint64) {
	var heap interp.Heap
	_, first, err := p.Build(t.Context(), &heap, interp.Setting{Threads: 1, CPUs: 1})
	thread := must(must(first, err).Join(t.Context(), &heap, 0))
	for answer := uint64(interp.CallLock); calls > 0; {
		r := *thread.Run(answer)
		saved := thread.Save(nil)
		copy(thread.Registers, p.Registers)
		for _, variable := range p.Pinned {
			thread.Registers[variable] = first.Registers[variable]
		}
		thread.Restore(saved)
		answer = 0
		switch r.Kind {
		case interp.Access:
			answer = must(heap.Access(&r, mem.Access.Apply))
			if r.Op == mem.Store {
				stored = append(stored, r.Value)
			}
		case interp.Await, interp.Try:
			answer = must(heap.Try(&r, mem.Access.Apply))
		case interp.Allocate:
			heap.Collect(slices.Values([]*interp.Thread{thread}), func(*interp.Block) {})
			answer = must(heap.Allocate(&r, 0))
		case interp.Begin:
			calls--
		case interp.Panic, interp.Refuse:
			t.Fatal(r.Err())
		}
	}
	return stored
}
