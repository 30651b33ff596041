package sim

import (
	"slices"
	"testing"

	"github.com/locklab/locklab/runner/sim/internal/generated/locks"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// recorder is the least of machines: one thread, which never has to wait.
type recorder struct {
	mem.Machine
	ops []mem.Op
}

func (r *recorder) Access(a mem.Access) uint64 {
	r.ops = append(r.ops, a.Op)
	return a.Apply()
}

func (*recorder) Mark(mem.Mark, *mem.Block) {}

func TestTheGeneratedCopyShowsEveryOperationOfMCS(t *testing.T) {
	machine := &recorder{}
	mem.Reset(machine)
	handle := locks.NewMCS().NewHandle()
	handle.Lock()
	handle.Unlock() //nolint:staticcheck // the lock's own operations are all that is wanted
	// Clear next and swap the tail; read next and put the tail back.
	if want := []mem.Op{mem.StoreRelease, mem.Swap, mem.Load, mem.CAS}; !slices.Equal(machine.ops, want) {
		t.Errorf("an uncontended acquire and release made the operations %v, want %v", machine.ops, want)
	}
}
