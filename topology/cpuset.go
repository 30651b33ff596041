package topology

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// maxCPU is the highest CPU number accepted: eight times what Linux can be
// built for, and small enough that a mistyped range costs nothing.
const maxCPU = 1<<16 - 1

// CPUSet is a set of logical CPU numbers, in ascending order and without repeats.
type CPUSet []int

// ParseCPUSet reads a list of CPU numbers and ranges such as "0-3,8". The
// items may overlap, come in any order and have spaces around them. An empty
// list is an error, and so is a number above 65535.
func ParseCPUSet(text string) (CPUSet, error) {
	type span struct{ first, last int }
	var spans []span
	for item := range strings.SplitSeq(text, ",") {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		first, firstOK := parseNumber(from, maxCPU)
		last, lastOK := parseNumber(to, maxCPU)
		if !firstOK || !lastOK {
			return nil, fmt.Errorf("%s is not a CPU number or range: use numbers from 0 to %d in a list such as 0-3,8",
				quote(item), maxCPU)
		}
		if first > last {
			return nil, fmt.Errorf("the CPU range %d-%d runs backwards: write %d-%d", first, last, last, first)
		}
		spans = append(spans, span{first, last})
	}

	// Expanding in order bounds the work, however often a range is repeated.
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.first, b.first) })
	var set CPUSet
	next := 0
	for _, s := range spans {
		for next = max(next, s.first); next <= s.last; next++ {
			set = append(set, next)
		}
	}
	return set, nil
}

// String gives the shortest list that [ParseCPUSet] reads back as s, or ""
// for the empty set.
func (s CPUSet) String() string {
	var items []string
	for first := 0; first < len(s); {
		last := first
		for last+1 < len(s) && s[last+1] == s[last]+1 {
			last++
		}
		item := strconv.Itoa(s[first])
		if last > first {
			item += "-" + strconv.Itoa(s[last])
		}
		items = append(items, item)
		first = last + 1
	}
	return strings.Join(items, ",")
}

// Contains reports whether cpu is in s.
func (s CPUSet) Contains(cpu int) bool {
	_, found := slices.BinarySearch(s, cpu)
	return found
}

func (s CPUSet) intersect(other CPUSet) CPUSet { return s.filter(other.Contains) }

func (s CPUSet) without(other CPUSet) CPUSet {
	return s.filter(func(cpu int) bool { return !other.Contains(cpu) })
}

func (s CPUSet) filter(keep func(cpu int) bool) CPUSet {
	var kept CPUSet
	for _, cpu := range s {
		if keep(cpu) {
			kept = append(kept, cpu)
		}
	}
	return kept
}

// setOf makes a set of numbers that may repeat and come in any order.
func setOf(numbers []int) CPUSet {
	return slices.Compact(slices.Sorted(slices.Values(numbers)))
}

// upTo gives the numbers from 0 to count-1.
func upTo(count int) CPUSet {
	set := make(CPUSet, count)
	for cpu := range set {
		set[cpu] = cpu
	}
	return set
}

// parseNumber reads an unsigned decimal number of at most limit.
func parseNumber(text string, limit int) (int, bool) {
	n, err := strconv.ParseUint(strings.TrimSpace(text), 10, 31)
	return int(n), err == nil && int(n) <= limit
}

// quote makes input safe and short enough to repeat in an error message.
func quote(text string) string {
	const longest = 40
	if runes := []rune(text); len(runes) > longest {
		text = string(runes[:longest]) + "..."
	}
	return strconv.Quote(text)
}
