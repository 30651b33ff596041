package model

import "strings"

// viewAt returns the word of a size at an offset. If the block was declared with other words there, as when
// two halves are changed at once through unsafe.Pointer, that is a view of those. It is nil if some byte of
// it belongs to no word.
func (b *Block) viewAt(offset uintptr, size uint8) *Cell {
	if c := b.CellAt(offset); c != nil && c.size == size {
		return c
	}
	for _, view := range b.views {
		if view.Offset == offset && view.size == size {
			return view
		}
	}
	view := &Cell{Block: b, Field: Field{Offset: offset, size: size, unsigned: true}}
	var names []string
	covered := uintptr(0)
	for _, c := range b.Cells {
		if c.overlaps(view) {
			view.parts, names = append(view.parts, c), append(names, c.Name)
			covered += min(c.Offset+uintptr(c.size), offset+uintptr(size)) - max(c.Offset, offset)
		}
	}
	if covered != uintptr(size) {
		return nil
	}
	first := view.parts[0]
	view.Name, view.Element, view.Index = strings.Join(names, "+"), first.Element, first.Index
	view.contested, view.isFixed = first.contested, first.isFixed
	b.views = append(b.views, view)
	return view
}

// within returns the bits of a word at one offset as they lie in a word at another. Low bytes come first.
func within(bits uint64, from, to uintptr) uint64 {
	if from >= to {
		return bits << (8 * (from - to))
	}
	return bits >> (8 * (to - from))
}

func (s *State) valueOfView(view *Cell) (value uint64) {
	for _, part := range view.parts {
		value |= within(s.Value(part), part.Offset, view.Offset)
	}
	return view.fit(value)
}

func (s *State) setView(view *Cell, value uint64) {
	for _, part := range view.parts {
		covered := within(view.fit(^uint64(0)), view.Offset, part.Offset)
		s.SetValue(part, part.fit(s.Value(part)&^covered|within(value, view.Offset, part.Offset)))
	}
}
