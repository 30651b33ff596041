package sync

import "locklab/machine"

// Map does each operation in one step. It keeps a list, since other threads can see each access to a Go map.
type Map struct {
	gate  int32
	first *entry
	_     [32]byte
}

type entry struct {
	key, value any
	next       *entry
}

// mustHash panics for a key that holds a slice, a map or a function.
func mustHash(key any) bool { return key == key }

// find starts an operation. It returns the link to the key's entry, or else the nil at the end of the list.
func (m *Map) find(key any) **entry {
	machine.Try(&m.gate, 0, 0, 0)
	mustHash(key)
	link := &m.first
	for *link != nil && (*link).key != key {
		link = &(*link).next
	}
	return link
}

func (m *Map) Load(key any) (value any, ok bool) {
	if e := *m.find(key); e != nil {
		return e.value, true
	}
	return nil, false
}

func (m *Map) Store(key, value any) { m.Swap(key, value) }
func (m *Map) Delete(key any)       { m.LoadAndDelete(key) }

func (m *Map) Clear() {
	machine.Try(&m.gate, 0, 0, 0)
	m.first = nil
}

func (m *Map) Swap(key, value any) (previous any, loaded bool) {
	link := m.find(key)
	if e := *link; e != nil {
		previous, e.value = e.value, value
		return previous, true
	}
	*link = &entry{key: key, value: value}
	return nil, false
}

func (m *Map) LoadOrStore(key, value any) (actual any, loaded bool) {
	link := m.find(key)
	if e := *link; e != nil {
		return e.value, true
	}
	*link = &entry{key: key, value: value}
	return value, false
}

func (m *Map) LoadAndDelete(key any) (value any, loaded bool) {
	link := m.find(key)
	e := *link
	if e == nil {
		return nil, false
	}
	*link = e.next
	return e.value, true
}

func (m *Map) CompareAndSwap(key, old, new any) (swapped bool) {
	e := *m.find(key)
	if e == nil || e.value != old {
		return false
	}
	e.value = new
	return true
}

func (m *Map) CompareAndDelete(key, old any) (deleted bool) {
	link := m.find(key)
	e := *link
	if e == nil || e.value != old {
		return false
	}
	*link = e.next
	return true
}

// Range takes a step for each key, so the map may change between two calls of f. It visits the keys that were there
// at the start, from any one of them on. It may or may not visit those that have been added meanwhile.
func (m *Map) Range(f func(key, value any) bool) {
	machine.Try(&m.gate, 0, 0, 0)
	keys := m.keysBut(nil)
	if len(keys) == 0 || !m.visit(keys, f) {
		return
	}
	machine.Try(&m.gate, 0, 0, 0)
	if added := m.keysBut(keys); len(added) > 0 && machine.Choose(2) == 1 {
		m.visit(added, f)
	}
}

// keysBut returns the keys, apart from the given ones.
func (m *Map) keysBut(seen []any) (keys []any) {
entries:
	for e := m.first; e != nil; e = e.next {
		for _, key := range seen {
			if key == e.key {
				continue entries
			}
		}
		keys = append(keys, e.key)
	}
	return keys
}

// visit reports whether f wants more.
func (m *Map) visit(keys []any, f func(key, value any) bool) bool {
	const mostStarts = 8
	start := 0
	const text = "ranges over a map, in order number %d"
	if len(keys) > mostStarts {
		start = machine.PickSome(mostStarts, text) * len(keys) / mostStarts
	} else if len(keys) > 1 {
		start = machine.Pick(len(keys), text)
	}
	for i := range keys {
		key := keys[(start+i)%len(keys)]
		if value, ok := m.Load(key); ok && !f(key, value) {
			return false
		}
	}
	return true
}
