package machine

// read and write are accesses that other threads can see, and race with.
func read(word *mapWord)
func write(word *mapWord)

// mapWord stands for all of a map, where data races are concerned.
type mapWord int32

// Map is a map. It searches its slots one by one, which suits the small maps of a check.
type Map[K comparable, V any] struct {
	contents mapWord
	entries  int
	slots    []slot[K, V]
}

type slot[K comparable, V any] struct {
	isUsed bool
	key    K
	value  V
}

func (m *Map[K, V]) length() int {
	if m == nil {
		return 0
	}
	read(&m.contents)
	return m.entries
}

// find returns nil if the key is missing.
func (m *Map[K, V]) find(key K) *slot[K, V] {
	slots := m.slots
	for i, left := 0, m.entries; left > 0; i++ {
		if s := &slots[i]; s.isUsed {
			if s.key == key {
				return s
			}
			left--
		}
	}
	return nil
}

// mustHash panics for an interface that holds a slice, a map or a function.
func (*Map[K, V]) mustHash(key K) bool { return key == key }

func (m *Map[K, V]) lookup(key K) (value V, found bool) {
	m.mustHash(key)
	if m == nil {
		return value, false
	}
	read(&m.contents)
	if s := m.find(key); s != nil {
		return s.value, true
	}
	return value, false
}

func (m *Map[K, V]) assign(key K, value V) {
	if m == nil {
		panic(plainError("assignment to entry in nil map"))
	}
	m.mustHash(key)
	write(&m.contents)
	s := m.find(key)
	if s == nil {
		s = m.freeSlot()
		s.isUsed = true
		m.entries++
	}
	s.key, s.value = key, value
}

func (m *Map[K, V]) freeSlot() *slot[K, V] {
	slots := m.slots
	if m.entries == len(slots) {
		m.slots = make([]slot[K, V], max(2*len(slots), 2))
		copy(m.slots, slots)
		return &m.slots[len(slots)]
	}
	i := 0
	for slots[i].isUsed {
		i++
	}
	return &slots[i]
}

func (m *Map[K, V]) delete(key K) {
	m.mustHash(key)
	if m == nil {
		return
	}
	write(&m.contents)
	if s := m.find(key); s != nil {
		*s = slot[K, V]{}
		m.entries--
	}
}

func (m *Map[K, V]) clear() {
	if m != nil {
		write(&m.contents)
		clear(m.slots)
		m.entries = 0
	}
}

// begin starts a range loop at any entry, from which it goes round the slots. Go does just that for a map of
// up to 8 entries. A larger one is tried from 8 of its entries. The result empty has a bit for each such slot.
func (m *Map[K, V]) begin() (start, count int, empty uint64) {
	const mostStarts = 8
	entries := m.length()
	if entries == 0 {
		return 0, 0, 0
	}
	const text = "ranges over a map, in order number %d"
	skipped := 0
	if entries > mostStarts {
		skipped = PickSome(mostStarts, text) * entries / mostStarts
	} else if entries > 1 {
		skipped = Pick(entries, text)
	}
	if entries > 1 {
		read(&m.contents)
	}
	slots := m.slots
	for ; start < len(slots)-1 && (skipped > 0 || !slots[start].isUsed); start++ {
		if slots[start].isUsed {
			skipped--
		}
	}
	for i := 0; Checking() && i < len(slots); i++ {
		if !slots[i].isUsed {
			empty |= 1 << i
		}
	}
	return start, len(slots), empty
}

// next may pass over an entry that was added during the loop.
func (m *Map[K, V]) next(start, count int, empty uint64, done int) (nowDone int, ok bool, key K, value V) {
	if done < count {
		read(&m.contents)
	}
	for ; done < count; done++ {
		i := (start + done) % count
		if !m.slots[i].isUsed {
			continue
		}
		key, value := m.slots[i].key, m.slots[i].value
		if empty&(1<<i) == 0 || Pick(2, "meets a new entry of the map, and visits it (1) or not (2): %d") == 0 {
			return done + 1, true, key, value
		}
		read(&m.contents)
	}
	return count, false, key, value
}

type pair[K comparable, V any] struct {
	Key   K
	Value V
}

// pairs is for Part.
func (m *Map[K, V]) pairs() any {
	var all []pair[K, V]
	if m.length() > 0 {
		for _, s := range m.slots {
			if s.isUsed {
				all = append(all, pair[K, V]{s.key, s.value})
			}
		}
	}
	return all
}
