package sync

import "locklab/machine"

// Map does each operation in one step.
type Map struct {
	gate    int32
	entries map[any]any
	_       [32]byte
}

func (m *Map) put(key, value any) {
	if m.entries == nil {
		m.entries = map[any]any{}
	}
	m.entries[key] = value
}

func (m *Map) Load(key any) (value any, ok bool) {
	machine.Try(&m.gate, 0, 0, 0)
	value, ok = m.entries[key]
	return value, ok
}

func (m *Map) Store(key, value any) {
	machine.Try(&m.gate, 0, 0, 0)
	m.put(key, value)
}

func (m *Map) Delete(key any) {
	machine.Try(&m.gate, 0, 0, 0)
	delete(m.entries, key)
}

func (m *Map) Clear() {
	machine.Try(&m.gate, 0, 0, 0)
	clear(m.entries)
}

func (m *Map) Swap(key, value any) (previous any, loaded bool) {
	machine.Try(&m.gate, 0, 0, 0)
	previous, loaded = m.entries[key]
	m.put(key, value)
	return previous, loaded
}

func (m *Map) LoadOrStore(key, value any) (actual any, loaded bool) {
	machine.Try(&m.gate, 0, 0, 0)
	if actual, loaded = m.entries[key]; loaded {
		return actual, true
	}
	m.put(key, value)
	return value, false
}

func (m *Map) LoadAndDelete(key any) (value any, loaded bool) {
	machine.Try(&m.gate, 0, 0, 0)
	value, loaded = m.entries[key]
	delete(m.entries, key)
	return value, loaded
}

func (m *Map) CompareAndSwap(key, old, new any) (swapped bool) {
	machine.Try(&m.gate, 0, 0, 0)
	if !m.holds(key, old) {
		return false
	}
	m.entries[key] = new
	return true
}

func (m *Map) CompareAndDelete(key, old any) (deleted bool) {
	machine.Try(&m.gate, 0, 0, 0)
	if !m.holds(key, old) {
		return false
	}
	delete(m.entries, key)
	return true
}

func (m *Map) holds(key, wanted any) bool {
	value, found := m.entries[key]
	return found && value == wanted
}

// Range takes a step for each entry, so the map may change between two calls of f.
func (m *Map) Range(f func(key, value any) bool) {
	machine.Try(&m.gate, 0, 0, 0)
	for key, value := range m.entries {
		if !f(key, value) {
			return
		}
		machine.Try(&m.gate, 0, 0, 0)
	}
}
