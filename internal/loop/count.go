package loop

// Count is the counter workload: acquire, increment, release, think. It makes
// attempts until their number reaches Due, and one at the least.
//
// A setting that is off costs one branch that always goes the same way. A write
// makes no call, since Go keeps no register across one, and few jumps, since each
// costs a tenth as much as a free lock. That is why conditions nest here.
func Count(t *Thread) {
	section, me := t.Section, t.Stamp
	for attempt := t.Attempts() + 1 + t.Lead; ; attempt++ {
		switch way := t.Way; {
		case way == Waits:
			t.Begin(Writer)
			t.Lock.Lock()
		case way == Tries:
			t.Begin(Writer)
			if t.Timed == nil {
				t.Lock.Lock()
			} else if !t.Timed.TryLockFor(t.Patience) {
				t.GaveUp(Writer)
				goto think
			}
		case t.Optimistic != nil && way != Reads:
			t.Begin(Writer)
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
		case way == WritesTimed:
			if !t.Acquire() {
				goto think
			}
		case t.Shared != nil:
			t.Begin(Reader)
			t.Shared.RLock()
			t.Read()
			t.Shared.RUnlock()
			goto think
		default:
			t.Begin(Reader)
			if t.Timed == nil {
				t.Lock.Lock()
			} else if !t.Timed.TryLockFor(t.Patience) {
				t.GaveUp(Reader)
				goto think
			}
			t.Read()
			t.Lock.Unlock()
			goto think
		}
		t.Waiting.Set(uint64(Idle))

		{
			found := section.Enter(me)
			if t.AnyInside {
				t.Chain = t.Hold.Multiply(t.Chain + found.Count)
				if t.LongInside {
					found.Fill(t.Lines)
					if t.Hold.Watched() {
						t.Hold.Watch()
					}
				}
			}
			last := section.Leave(me, found)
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
			t.Chain = t.Think.Multiply(t.Chain)
			if t.Think.Watched() {
				t.Think.Watch()
			}
			if t.ReadShare != 0 {
				t.Draw()
			}
		}
		if attempt >= t.Due.Load() {
			return
		}
	}
}
