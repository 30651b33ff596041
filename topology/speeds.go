package topology

import (
	"maps"
	"slices"
	"strconv"
)

// speeds tells fast cores from slow ones by the scheduler's own rating, or else by their top
// clock speeds. Cores of one sort differ in those too, but by less than a tenth.
func (s *sysfs) speeds(m Machine) []CPUSet {
	const alike = 0.85
	if slow := s.set("sys/devices/cpu_atom", "cpus"); slow != nil { // Intel's name for its small cores
		return restrictSpeeds([]CPUSet{m.CPUs.without(slow), slow}, m.CPUs)
	}
	for _, file := range []string{"cpu_capacity", "cpufreq/cpuinfo_max_freq"} {
		rated := map[int]CPUSet{}
		for _, core := range m.Cores {
			rating, _ := strconv.Atoi(readText(s.root, cpuPath(core[0], file))) // 0 if there is none
			rated[rating] = append(rated[rating], core...)
		}
		if rated[0] != nil {
			continue
		}
		if groups := bySpeed(rated, alike); groups != nil {
			return groups
		}
	}
	return nil
}

// bySpeed starts a new group at each rating that is less than a share of the one above it.
func bySpeed(rated map[int]CPUSet, share float64) (groups []CPUSet) {
	above := 0
	for _, rating := range slices.Backward(slices.Sorted(maps.Keys(rated))) {
		if groups == nil || float64(rating) < share*float64(above) {
			groups = append(groups, nil)
		}
		last := &groups[len(groups)-1]
		*last, above = setOf(slices.Concat(*last, rated[rating])), rating
	}
	return nilIfOne(groups)
}

// restrictSpeeds is restrictGroups for groups whose order matters.
func restrictSpeeds(groups []CPUSet, cpus CPUSet) (kept []CPUSet) {
	for _, group := range groups {
		if part := group.intersect(cpus); len(part) > 0 {
			kept = append(kept, part)
		}
	}
	return nilIfOne(kept)
}

func nilIfOne(groups []CPUSet) []CPUSet {
	if len(groups) < 2 {
		return nil
	}
	return groups
}

// AutoThreads gives the number of threads to start where the user names none. That is one for each CPU, unless threads
// cannot be pinned. The system then moves them between fast and slow cores, and between the siblings of a core. So
// there is one for each core of the fastest sort, and two at least, since one thread has no contention.
func (m Machine) AutoThreads() int {
	threads := len(m.CPUs)
	if m.PinFailure != "" {
		fastest := m.CPUs
		if m.Speeds != nil {
			fastest = m.Speeds[0]
		}
		threads = min(max(len(partitionBy(fastest, restrictGroups(m.Cores, fastest))), 2), threads)
	}
	return min(threads, maxThreads)
}
