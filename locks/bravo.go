package locks

import "github.com/locklab/locklab/internal/mem"

// Bravo gives an [RWPhaseFair] lock a short cut for readers. While the lock is biased
// to them, a reader only marks a slot in a large table, where it seldom meets another.
// A writer turns the bias off, and waits for every mark to go. That is slow, so the
// bias then stays off for nine times as long as it took.
//
// Guarantee: many readers or one writer.
//
// Limit: the writer that ends the bias reads the whole table. With frequent writes the
// bias is mostly off, and this is the inner lock with a little extra.
//
// Origin: Dice and Kogan, "BRAVO: Biased Locking for Reader-Writer Locks", USENIX
// ATC 2019.
type Bravo struct {
	biased       mem.Bool
	inhibitUntil mem.Uint64 // an Instant
	_            mem.Pad
	inner        RWPhaseFair
	_            mem.Pad
	visible      []mem.Bool
	handles      slots
}

const (
	defaultBravoSlots = 4096
	// bravoRest bounds the writers' loss to about a tenth of the time.
	bravoRest = 9
)

const (
	bravoFastPath mem.Event = iota
	bravoRevocation
)

// NewBravo returns a free lock with that many slots for readers. Zero means 4096.
func NewBravo(readerSlots int) *Bravo {
	l := mem.New[Bravo]()
	l.visible = mem.NewArray[mem.Bool](orDefault(max(readerSlots, 0), defaultBravoSlots))
	return l
}

// IsLocked reports whether a writer or any reader holds the lock. It is exact
// only while nobody is acquiring or releasing.
func (l *Bravo) IsLocked() bool {
	for i := range l.visible {
		if l.visible[i].Load() {
			return true
		}
	}
	return l.inner.IsLocked()
}

type bravoHandle struct {
	rwPhaseFairHandle
	whole  *Bravo
	mark   *mem.Bool
	marked bool
}

// NewHandle returns a handle for one goroutine.
func (l *Bravo) NewHandle(options ...Option) RWHandle {
	const goldenRatio = 0x9e3779b9 // spreads consecutive numbers evenly
	checkBuilt(l.visible != nil, "NewBravo")
	h := newHandle[bravoHandle](options)
	hash := uint32(l.handles.takeUnlimited().id) * goldenRatio
	h.whole, h.lock, h.mark = l, &l.inner, &l.visible[uint64(hash)*uint64(len(l.visible))>>32]
	return h
}

func (h *bravoHandle) RLock() {
	h.checkIdle("RLock")
	l := h.whole
	if l.biased.Load() && h.mark.CAS(false, true) {
		// Mark first and look again, as a writer clears the bias first and then looks.
		if l.biased.Load() {
			h.checkRLock()
			h.marked = true
			h.Count(bravoFastPath, 1)
			return
		}
		h.mark.StoreRelease(false)
	}
	h.rwPhaseFairHandle.RLock()
	if !l.biased.Load() && mem.Passed(mem.Instant(l.inhibitUntil.Load())) {
		l.biased.StoreRelease(true)
	}
}

func (h *bravoHandle) RUnlock() {
	if !h.marked {
		h.rwPhaseFairHandle.RUnlock()
		return
	}
	h.checkRUnlock()
	h.marked = false
	h.mark.StoreRelease(false)
}

func (h *bravoHandle) Lock() {
	h.rwPhaseFairHandle.Lock()
	if h.whole.biased.Load() {
		h.revoke()
	}
}

func (h *bravoHandle) revoke() {
	l, began := h.whole, mem.Now()
	l.biased.Store(false)
	for i := range l.visible {
		for l.visible[i].Load() {
			h.Pause()
		}
	}
	now := mem.Now()
	l.inhibitUntil.StoreRelease(uint64(now.Add(bravoRest * now.Sub(began))))
	h.Count(bravoRevocation, 1)
}

func (h *bravoHandle) Unlock() { h.rwPhaseFairHandle.Unlock() }
