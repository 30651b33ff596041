package loop

// Count is the counter workload: acquire, increment, release, think. It makes
// attempts until their number reaches Due, and one at the least.
//
// A setting that is off costs one branch that always goes the same way. A write
// makes no call, since Go keeps no register across one, and few jumps, since each
// costs a tenth as much as a free lock. That is why conditions nest here. It sets
// Waiting without Begin, since even an inlined call leaves a no-op behind.
//
// Real cores run a copy that package rewrite has made for the lock. The simulator
// and a timeline run this function as it is.
func Count(t *Thread) {
	guarded, me := t.Section, t.Stamp
	attempt := t.Attempts()
onStripe: // A change of stripe enters the loop anew, so that Go saves no more registers in every round of it.
	for {
		attempt++
		switch mode := t.Mode; {
		case t.LockFree != nil:
			if t.AnyInside { // with no lock, the hold is private work
				t.Chain = t.Hold.Multiply(t.Chain)
				if t.Hold.Watched() {
					t.Hold.Watch()
				}
			}
			if mode == Waits || mode == Tries {
				t.LockFree.Increment(t)
				t.Writes.Add(1)
			} else {
				t.AttemptWithoutLock()
			}
			goto think
		case mode == Waits:
			t.Waiting.Set(uint64(Writer))
			t.Lock.Lock()
		case mode == Tries:
			t.Waiting.Set(uint64(Writer))
			if t.Timed == nil {
				t.Lock.Lock()
			} else if !t.Timed.TryLockFor(t.Patience) {
				t.GaveUp(Writer)
				goto think
			}
		case t.Optimistic != nil && mode != Reads:
			t.Waiting.Set(uint64(Writer))
			t.Lock.Lock()
			t.WriteInView()
			t.Lock.Unlock()
			goto think
		case t.Optimistic != nil:
			t.Begin(Reader)
			isWhole := false
			for accepted := false; !accepted; accepted = t.Optimistic.EndRead() {
				t.Optimistic.BeginRead()
				isWhole = t.Glimpse()
			}
			t.Begin(Idle)
			if !isWhole {
				t.Intrusions.Add(1)
			}
			t.Reads.Add(1)
			goto think
		case mode == WritesTimed:
			if !t.Acquire() {
				goto think
			}
		default:
			t.Waiting.Set(uint64(Reader))
			if t.Shared != nil {
				t.Shared.RLock()
			} else if t.Timed == nil {
				t.Lock.Lock()
			} else if !t.Timed.TryLockFor(t.Patience) {
				t.GaveUp(Reader)
				goto think
			}
			if t.Timing {
				t.EndWait(Reader)
			}
			t.Waiting.Set(uint64(Idle))
			found := guarded.Look()
			if t.AnyInside {
				if t.LongInside {
					Scan(t.Lines)
					if t.Hold.Watched() {
						t.Hold.Watch()
					}
				}
				t.Chain = t.Hold.Multiply(t.Chain + found.Count)
			}
			if !guarded.Unchanged(found) {
				t.Intrusions.Add(1)
			}
			t.Reads.Add(1)
			if t.Shared != nil {
				t.Shared.RUnlock()
			} else {
				t.Lock.Unlock()
			}
			goto think
		}
		t.Waiting.Set(uint64(Idle))

		{
			found := guarded.Enter(me)
			if t.AnyInside {
				t.Chain = t.Hold.Multiply(t.Chain + found.Count)
				if t.LongInside {
					found.Fill(t.Lines)
					if t.Hold.Watched() {
						t.Hold.Watch()
					}
				}
			}
			last := guarded.Leave(me, found)
			t.Writes.Add(1)
			t.Lock.Unlock()

			if !found.Alone(me, last) {
				t.NoteOthers(found, last)
			} else if !t.AnyOutside {
				if attempt < t.Due.Load() {
					continue
				}
			}
		}

	think:
		if t.AnyOutside {
			// The draws come first, so that the CPU can make them beside the think.
			if t.AnyDrawn {
				drawn := t.Draws.Next()
				t.Mode = t.ModeFor(uint32(drawn))
				if t.Picker != nil {
					t.TurnTo(t.Picker.Pick(uint32(drawn >> 32)))
				}
				if Chance(uint32(drawn)) < t.NewLengths {
					t.DrawLengths(uint32(drawn))
				}
				if t.Released != nil {
					t.Released()
				}
			}
			t.Chain = t.Think.Multiply(t.Chain)
			if t.Think.Watched() {
				t.Think.Watch()
			}
			if t.Picker != nil && attempt < t.Due.Load() {
				guarded = t.Section
				goto onStripe
			}
		}
		if attempt >= t.Due.Load() {
			return
		}
	}
}
