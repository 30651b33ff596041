package topology

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const (
	// maxThreads bounds the pinned threads of a layout, and the clusters too.
	maxThreads = 4096
	// maxUnpinned is higher, since those may be goroutines.
	maxUnpinned = 100_000
)

// Clusters says how threads are grouped into clusters, in the canonical text
// that [ParseClusters] gives. Beside the constants it can be:
//
//	3               that many made-up clusters, with the threads dealt round them
//	0-3/4-7         one cluster for each CPU list; other CPUs are not used
//	threads:AABB    a letter for each thread, repeated if there are more threads
//	threads:A,Z,AA  the same with commas, for names past Z
//	threads:AB@llc  the same, with the threads on the CPUs that llc gives them
type Clusters string

// The groupings that come from the hardware.
const (
	// ClustersAuto is the first of the other three that gives more than one
	// cluster, and otherwise one cluster.
	ClustersAuto   Clusters = "auto"
	ClustersNUMA   Clusters = "numa"
	ClustersSocket Clusters = "socket"
	ClustersLLC    Clusters = "llc"
)

const perThreadPrefix = "threads:"

// ParseClusters checks a cluster mapping, in any letter case, and gives its
// canonical form. Whether CPU lists suit a machine is for [Machine.Arrange] to say.
func ParseClusters(text string) (Clusters, error) {
	parsed, err := parseMapping(text)
	if err != nil {
		return "", err
	}
	return parsed.text(), nil
}

// ClusterName names clusters 0, 1, ... as A, B, ... Z, AA, AB and so on.
func ClusterName(cluster int) string {
	if cluster < 0 {
		return "?"
	}
	name := ""
	for ; cluster >= 0; cluster = cluster/26 - 1 {
		name = string(rune('A'+cluster%26)) + name
	}
	return name
}

// mapping is a parsed [Clusters]. Its grouping steers placement, and also
// labels the threads unless count or perThread does.
type mapping struct {
	grouping
	count     int
	perThread []int
}

// grouping divides CPUs: by a feature of the hardware, or else by lists.
type grouping struct {
	hardware Clusters
	lists    []CPUSet
}

var autoGrouping = grouping{hardware: ClustersAuto}

func parseMapping(text string) (mapping, error) {
	text = strings.TrimSpace(text)
	if rest, found := strings.CutPrefix(strings.ToLower(text), perThreadPrefix); found {
		return parsePerThread(rest)
	}
	if isCount(text) {
		count, ok := parseNumber(text, maxThreads)
		if !ok || count == 0 {
			return mapping{}, fmt.Errorf("cannot make %s clusters: use a count from 1 to %d", quote(text), maxThreads)
		}
		return mapping{grouping: autoGrouping, count: count}, nil
	}
	g, err := parseGrouping(text)
	return mapping{grouping: g}, err
}

// isCount takes in negative counts too, so that they get the right complaint.
func isCount(text string) bool {
	digits := strings.TrimPrefix(text, "-")
	return digits != "" && strings.Trim(digits, "0123456789") == ""
}

func parseGrouping(text string) (grouping, error) {
	name := Clusters(strings.ToLower(strings.TrimSpace(text)))
	if slices.Contains([]Clusters{ClustersAuto, ClustersNUMA, ClustersSocket, ClustersLLC}, name) {
		return grouping{hardware: name}, nil
	}
	if name == "" || name[0] < '0' || name[0] > '9' || !strings.ContainsAny(text, "-,/") {
		return grouping{}, fmt.Errorf("%s is not a cluster mapping: use auto, numa, socket, llc, a count, "+
			"CPU lists such as 0-3/4-7, or a letter for each thread such as threads:AABB", quote(text))
	}
	if strings.Count(text, "/") >= maxThreads {
		return grouping{}, fmt.Errorf("too many CPU lists: use at most %d", maxThreads)
	}

	var lists []CPUSet
	taken := make(map[int]bool)
	for item := range strings.SplitSeq(text, "/") {
		if strings.TrimSpace(item) == "" {
			return grouping{}, errors.New(
				"a cluster has no CPUs: put a CPU list on each side of every slash, as in 0-3/4-7")
		}
		list, err := ParseCPUSet(item)
		if err != nil {
			return grouping{}, err
		}
		for _, cpu := range list {
			if taken[cpu] {
				return grouping{}, fmt.Errorf(
					"CPU %d is in two clusters: use lists that do not overlap, such as 0-3/4-7", cpu)
			}
			taken[cpu] = true
		}
		lists = append(lists, list)
	}
	return grouping{lists: lists}, nil
}

// parsePerThread reads what follows "threads:", in lower case.
func parsePerThread(text string) (mapping, error) {
	parsed := mapping{grouping: autoGrouping}
	text, placedBy, found := strings.Cut(text, "@")
	if found {
		var err error
		if parsed.grouping, err = parseGrouping(placedBy); err != nil {
			return mapping{}, fmt.Errorf("after @ comes numa, socket, llc or CPU lists: %w", err)
		}
	}

	separator := ""
	if strings.Contains(text, ",") {
		separator = ","
	}
	names := strings.SplitN(strings.TrimSpace(text), separator, maxThreads+1)
	if len(names) == 0 || len(names) > maxThreads {
		return mapping{}, fmt.Errorf("%s needs a letter for each of 1 to %d threads, as in threads:AABB",
			perThreadPrefix, maxThreads)
	}
	for _, name := range names {
		cluster, ok := parseClusterName(strings.TrimSpace(name))
		if !ok {
			return mapping{}, fmt.Errorf(
				"%s is not a cluster's name: use a letter from A to Z for each thread, as in threads:AABB", quote(name))
		}
		parsed.perThread = append(parsed.perThread, cluster)
	}
	return parsed, nil
}

// parseClusterName undoes [ClusterName], for a name in lower case.
func parseClusterName(name string) (int, bool) {
	n := 0
	for _, letter := range name {
		n = n*26 + int(letter-'a') + 1
		if letter < 'a' || letter > 'z' || n > maxThreads {
			return 0, false
		}
	}
	return n - 1, n > 0
}

func (m mapping) text() Clusters {
	if m.count > 0 {
		return Clusters(strconv.Itoa(m.count))
	}
	if m.perThread == nil {
		return m.grouping.text()
	}
	names := make([]string, len(m.perThread))
	separator := ""
	for thread, cluster := range m.perThread {
		names[thread] = ClusterName(cluster)
		if len(names[thread]) > 1 {
			separator = ","
		}
	}
	text := Clusters(perThreadPrefix + strings.Join(names, separator))
	if m.hardware != ClustersAuto {
		text += "@" + m.grouping.text()
	}
	return text
}

func (g grouping) text() Clusters {
	if g.lists == nil {
		return g.hardware
	}
	items := make([]string, len(g.lists))
	for i, list := range g.lists {
		items[i] = list.String()
	}
	text := strings.Join(items, "/")
	if isCount(text) { // a lone CPU must not read back as a count
		text += "-" + text
	}
	return Clusters(text)
}
