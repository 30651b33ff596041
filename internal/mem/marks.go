package mem

// Marks tell the simulator what it cannot see from loads and stores. On real
// cores they compile to nothing.

// Doorway marks the end of the bounded first part of an acquire. A lock that
// promises FIFO order serves threads in the order in which they get here.
func (t *Thread) Doorway() {}

// Reclaim marks node as the caller's alone: no other thread may touch it until
// the caller publishes it again.
func Reclaim[T any](*Thread, *T) {}

func markNode[T any](*Thread, *T)             {}
func markDiscard[T any](*Thread, *T)          {}
func markInUse(*InUse, bool)                  {}
func markTabled[T any](*Table[T], Ref[T], *T) {}
