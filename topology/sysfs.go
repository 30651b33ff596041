package topology

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"
)

const (
	cpuDir  = "sys/devices/system/cpu"
	nodeDir = "sys/devices/system/node"
)

// sysfs reads a Linux machine's description. Any file may be missing; one that
// is there and makes no sense is kept in err.
//
// Groups come from the sets of siblings alone. The kernel's core, package and
// node numbers can be negative, sparse or repeated.
type sysfs struct {
	root fs.FS
	err  error
}

// readOnlineMachine describes all the online CPUs under root.
func readOnlineMachine(root fs.FS) (Machine, error) {
	s := sysfs{root: root}
	online := s.online()
	if s.err != nil {
		return Machine{}, s.err
	}
	if len(online) == 0 {
		return Machine{}, errors.New("found no online CPU in " + cpuDir +
			": name a directory that holds a copy of a Linux machine's /sys as sys")
	}
	return readMachine(root, online)
}

// readMachine describes the given CPUs, which must be online.
func readMachine(root fs.FS, cpus CPUSet) (Machine, error) {
	s := sysfs{root: root}
	m := Machine{CPUs: cpus}
	m.Cores = partition(cpus, func(cpu int) CPUSet {
		return s.set(cpuPath(cpu, "topology"), "core_cpus_list", "thread_siblings_list", "core_cpus", "thread_siblings")
	})
	m.Sockets = partition(cpus, func(cpu int) CPUSet {
		set := s.set(cpuPath(cpu, "topology"),
			"package_cpus_list", "core_siblings_list", "package_cpus", "core_siblings")
		if set != nil {
			return set
		}
		return cpus
	})
	m.Nodes = orWhole(s.nodes(cpus), cpus)
	m.Caches = s.caches(cpus)
	m.LLCs, m.Speeds = lastLevel(m), s.speeds(m)
	return m, s.err
}

// partition splits cpus into disjoint groups, asking for the siblings of only
// the first CPU of each.
func partition(cpus CPUSet, siblings func(cpu int) CPUSet) []CPUSet {
	var groups []CPUSet
	taken := make(map[int]bool, len(cpus))
	for _, cpu := range cpus {
		if taken[cpu] {
			continue
		}
		group := append(CPUSet{cpu}, siblings(cpu).filter(func(other int) bool {
			return other > cpu && !taken[other] && cpus.Contains(other)
		})...)
		for _, member := range group {
			taken[member] = true
		}
		groups = append(groups, group)
	}
	return groups
}

func (s *sysfs) online() CPUSet {
	if set := s.set(cpuDir, "online"); set != nil {
		return set
	}
	return s.numbered(cpuDir, "cpu").filter(func(cpu int) bool {
		return readText(s.root, cpuPath(cpu, "online")) != "0"
	})
}

func (s *sysfs) nodes(cpus CPUSet) []CPUSet {
	var nodes []CPUSet
	free := cpus
	for _, node := range s.numbered(nodeDir, "node") {
		members := s.set(fmt.Sprintf("%s/node%d", nodeDir, node), "cpulist", "cpumap").intersect(free)
		free = free.without(members)
		nodes = append(nodes, members)
	}
	return restrictGroups(nodes, cpus)
}

// caches lists the caches from the lowest level up.
func (s *sysfs) caches(cpus CPUSet) []Cache {
	type slot struct {
		cpu, level int
		kind       CacheKind
	}
	seen := make(map[slot]bool)
	var caches []Cache
	for _, cpu := range cpus {
		for _, index := range s.numbered(cpuPath(cpu, "cache"), "index") {
			dir := cpuPath(cpu, "cache/index"+strconv.Itoa(index))
			level, err := strconv.Atoi(readText(s.root, dir+"/level"))
			if err != nil {
				continue
			}
			kind := parseCacheKind(readText(s.root, dir+"/type"))
			if seen[slot{cpu, level, kind}] {
				continue
			}
			shared := s.set(dir, "shared_cpu_list", "shared_cpu_map").intersect(cpus)
			if len(shared) == 0 {
				continue
			}
			for _, sharer := range shared {
				seen[slot{sharer, level, kind}] = true
			}
			lineSize, _ := strconv.Atoi(readText(s.root, dir+"/coherency_line_size"))
			cache := Cache{Level: level, Kind: kind, Size: parseSize(readText(s.root, dir+"/size")), LineSize: lineSize}
			caches = addCache(caches, cache, shared)
		}
	}
	slices.SortStableFunc(caches, byLevel)
	return caches
}

func byLevel(a, b Cache) int {
	return cmp.Or(cmp.Compare(a.Level, b.Level), cmp.Compare(a.Kind, b.Kind))
}

// addCache files one more cache under the entry that is like it.
func addCache(caches []Cache, like Cache, shared CPUSet) []Cache {
	i := slices.IndexFunc(caches, func(c Cache) bool {
		return c.Level == like.Level && c.Kind == like.Kind && c.Size == like.Size && c.LineSize == like.LineSize
	})
	if i < 0 {
		i, caches = len(caches), append(caches, like)
	}
	caches[i].Shared = append(caches[i].Shared, shared)
	return caches
}

// lastLevel groups the CPUs by the highest cache that holds data for each, or
// by socket where none is known.
func lastLevel(m Machine) []CPUSet {
	groups := slices.Clone(m.Sockets)
	for _, cache := range m.Caches {
		if cache.Kind != CacheInstruction {
			groups = append(groups, cache.Shared...)
		}
	}
	highest := groupOf(groups) // later groups win
	return partition(m.CPUs, func(cpu int) CPUSet { return groups[highest[cpu]] })
}

// set reads the first of the named files in dir that is there and not empty.
func (s *sysfs) set(dir string, names ...string) CPUSet {
	for _, name := range names {
		text := readText(s.root, dir+"/"+name)
		if text == "" {
			continue
		}
		parse := parseMask
		if name == "online" || name == "cpus" || strings.HasSuffix(name, "list") {
			parse = ParseCPUSet
		}
		set, err := parse(text)
		if err != nil && s.err == nil {
			s.err = fmt.Errorf("%s/%s: %w", dir, name, err)
		}
		return set
	}
	return nil
}

// numbered gives the N of every entry of dir that is called prefixN.
func (s *sysfs) numbered(dir, prefix string) CPUSet {
	entries, _ := fs.ReadDir(s.root, dir) // a missing directory has none
	var numbers []int
	for _, entry := range entries {
		if digits, found := strings.CutPrefix(entry.Name(), prefix); found {
			if n, ok := parseNumber(digits, maxCPU); ok {
				numbers = append(numbers, n)
			}
		}
	}
	return setOf(numbers)
}

func cpuPath(cpu int, name string) string { return fmt.Sprintf("%s/cpu%d/%s", cpuDir, cpu, name) }

// readText gives a file's content, or "" if it cannot be read. Some kernels
// put a NUL after the final newline.
func readText(root fs.FS, name string) string {
	data, _ := fs.ReadFile(root, name)
	return strings.Trim(string(data), " \t\r\n\x00")
}

// parseMask reads comma-separated 32-bit hexadecimal words, highest first.
func parseMask(text string) (CPUSet, error) {
	const wordBits = 32
	words := strings.Split(text, ",")
	if len(words)*wordBits > maxCPU+1 {
		return nil, fmt.Errorf("the CPU mask goes past CPU %d", maxCPU)
	}
	slices.Reverse(words)
	var set CPUSet
	for i, word := range words {
		bits, err := strconv.ParseUint(word, 16, wordBits)
		if err != nil {
			return nil, fmt.Errorf("%s is not a CPU mask such as ff,0000ffff", quote(text))
		}
		for cpu := i * wordBits; bits != 0; cpu, bits = cpu+1, bits>>1 {
			if bits&1 != 0 {
				set = append(set, cpu)
			}
		}
	}
	return set, nil
}

func parseCacheKind(text string) CacheKind {
	if kind := CacheKind(strings.ToLower(text)); kind == CacheData || kind == CacheInstruction {
		return kind
	}
	return CacheUnified
}

// parseSize reads a size such as "32K" in bytes, or gives 0.
func parseSize(text string) int64 {
	digits := strings.TrimRight(text, "KMG")
	n, err := strconv.ParseUint(digits, 10, 32)
	if err != nil {
		return 0
	}
	return int64(n) * map[string]int64{"": 1, "K": 1 << 10, "M": 1 << 20, "G": 1 << 30}[text[len(digits):]]
}
