package machine

// DeepEqual is reflect.DeepEqual. It refuses where the answer depends on what Part cannot show.
func DeepEqual(a, b any) bool { return equalWithin(a, b, 0) }

func equalWithin(a, b any, depth int) bool {
	const deepest = 32 // which only a cycle is likely to reach
	if a == nil || b == nil || !SameType(a, b) {
		return a == nil && b == nil
	}
	if depth == deepest {
		return cannotCompare(a)
	}
	switch kind := KindOf(a); kind {
	case FuncKind:
		return Bits(a) == 0 && Bits(b) == 0
	case PointerKind, MapKind, SliceKind:
		if Bits(a) == Bits(b) && (kind != SliceKind || Len(a) == Len(b)) {
			return true
		}
		return Bits(a) != 0 && Bits(b) != 0 && equalTargets(a, b, depth+1)
	case ArrayKind:
		return equalParts(a, b, depth+1)
	case StructKind:
		if Len(a) > 0 {
			return equalParts(a, b, depth+1)
		}
		// It is empty, or a stub's.
		return Comparable(a) && a == b || TypeName(a) != "time.Time" && cannotCompare(a)
	}
	return a == b
}

// equalTargets compares what two pointers, maps or slices refer to.
func equalTargets(a, b any, depth int) bool {
	if KindOf(a) == SliceKind {
		return equalParts(a, b, depth)
	}
	ofA, ofB := Part(a, 0), Part(b, 0)
	switch {
	case ofA == nil:
		return cannotCompare(a)
	case KindOf(a) == MapKind:
		return equalEntries(ofA, ofB, depth)
	}
	return equalWithin(ofA, ofB, depth)
}

func equalParts(a, b any, depth int) bool {
	if Len(a) != Len(b) {
		return false
	}
	for i := range Len(a) {
		if !equalWithin(Part(a, i), Part(b, i), depth) {
			return false
		}
	}
	return true
}

func equalEntries(a, b any, depth int) bool {
	matches := 0
	for i := range Len(a) {
		for j := range Len(b) {
			x, y := Part(a, i), Part(b, j)
			if Part(x, 0) == Part(y, 0) && equalWithin(Part(x, 1), Part(y, 1), depth) {
				matches++
			}
		}
	}
	return matches == Len(a) && matches == Len(b)
}

func cannotCompare(value any) bool {
	Refuse("a deep comparison of "+TypeName(value), "compare the parts that matter")
	return false
}
