package fmt

import (
	"math"

	"locklab/machine"
)

func floatOf(value any) float64 { return math.Float64frombits(machine.Bits(value)) }

// sortedEntries returns the entries of a map, in the order of their keys.
func sortedEntries(mapping any) []any {
	entries := machine.Part(mapping, 0)
	sorted := make([]any, machine.Len(entries))
	for n := range sorted {
		entry := machine.Part(entries, n)
		key := machine.Part(entry, 0)
		i := n
		for ; i > 0 && precedes(key, machine.Part(sorted[i-1], 0)); i-- {
			sorted[i] = sorted[i-1]
		}
		sorted[i] = entry
	}
	return sorted
}

func precedes(a, b any) bool {
	if a == nil || b == nil {
		return b != nil
	}
	if !machine.SameType(a, b) {
		// Go orders types by where the linker put them, which no program can rely on.
		return machine.TypeName(a) < machine.TypeName(b)
	}
	switch machine.KindOf(a) {
	case machine.StringKind:
		return machine.Text(a) < machine.Text(b)
	case machine.IntKind, machine.Int8Kind, machine.Int16Kind, machine.Int32Kind, machine.Int64Kind:
		return int64(machine.Bits(a)) < int64(machine.Bits(b))
	case machine.Float32Kind, machine.Float64Kind:
		x, y := floatOf(a), floatOf(b)
		return x < y || math.IsNaN(x) && !math.IsNaN(y)
	case machine.StructKind, machine.ArrayKind, machine.Complex64Kind, machine.Complex128Kind:
		for i := range machine.Len(a) {
			x, y := machine.Part(a, i), machine.Part(b, i)
			if precedes(x, y) {
				return true
			}
			if precedes(y, x) {
				return false
			}
		}
		return false
	}
	return machine.Bits(a) < machine.Bits(b)
}
