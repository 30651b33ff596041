package topology

import (
	"encoding/binary"
	"errors"
	"slices"
)

// The kinds of record that Windows gives for GetLogicalProcessorInformationEx.
const (
	relationCore = iota
	relationNode
	relationCache
	relationPackage
)

var errBadRelation = errors.New("the system's description of its processors is cut short")

// readRelations describes the given CPUs from the records of a 64-bit Windows. It is built
// everywhere, so that it can be tested.
func readRelations(records []byte, firstOfGroup func(group int) int, cpus CPUSet) (Machine, error) {
	const header, shortestBody = 8, 40
	number := binary.LittleEndian
	m, classes := Machine{CPUs: cpus}, map[int]CPUSet{}
	for len(records) >= header {
		relation, size := number.Uint32(records), int(number.Uint32(records[4:]))
		if size < header || size > len(records) || relation <= relationPackage && size < header+shortestBody {
			return m, errBadRelation
		}
		body := records[header:size]
		records = records[size:]
		members := func(countAt int) CPUSet { return readGroupMasks(body[countAt:], firstOfGroup).intersect(cpus) }
		switch relation {
		case relationCore:
			core, class := members(22), int(body[1]) // the higher its efficiency class, the faster
			m.Cores, classes[class] = append(m.Cores, core), append(classes[class], core...)
		case relationNode:
			m.Nodes = append(m.Nodes, members(22))
		case relationPackage:
			m.Sockets = append(m.Sockets, members(22))
		case relationCache:
			kind := map[uint32]CacheKind{0: CacheUnified, 1: CacheInstruction, 2: CacheData}[number.Uint32(body[8:])]
			cache := Cache{
				Level:    int(body[0]),
				Kind:     kind,
				Size:     int64(number.Uint32(body[4:])),
				LineSize: int(number.Uint16(body[2:])),
			}
			if shared := members(30); kind != "" && len(shared) > 0 {
				m.Caches = addCache(m.Caches, cache, shared)
			}
		}
	}
	slices.SortStableFunc(m.Caches, byLevel)
	m.Cores = partitionBy(cpus, m.Cores)
	m.Sockets, m.Nodes = orWhole(restrictGroups(m.Sockets, cpus), cpus), orWhole(restrictGroups(m.Nodes, cpus), cpus)
	m.LLCs, m.Speeds = lastLevel(m), restrictSpeeds(bySpeed(classes, 1), cpus)
	return m, nil
}

// readGroupMasks reads a count, and then so many GROUP_AFFINITY structures. Where an older
// Windows has no count, there is one.
func readGroupMasks(data []byte, firstOfGroup func(group int) int) CPUSet {
	const each = 16
	var cpus []int
	count := max(int(binary.LittleEndian.Uint16(data)), 1)
	for data = data[2:]; count > 0 && len(data) >= each; count, data = count-1, data[each:] {
		mask := binary.LittleEndian.Uint64(data)
		group := int(binary.LittleEndian.Uint16(data[8:]))
		cpus = append(cpus, cpusOfMask(mask, firstOfGroup(group))...)
	}
	return setOf(cpus)
}

func cpusOfMask(mask uint64, first int) (cpus CPUSet) {
	for bit := range 64 {
		if mask>>bit&1 != 0 {
			cpus = append(cpus, first+bit)
		}
	}
	return cpus
}
