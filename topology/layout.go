package topology

import (
	"cmp"
	"fmt"
	"slices"
)

// Layout seats every thread of a run.
type Layout struct {
	// Seats is indexed by thread. The clusters that have threads are numbered
	// from 0 without gaps.
	Seats []Seat `json:"seats"`
	// Clusters counts the clusters, including any that no thread reached.
	Clusters int `json:"clusters"`
	// Basis is the mapping in force. Auto has become numa, socket, llc or 1.
	Basis Clusters `json:"basis"`
	// MadeUp is set when the clusters do not tell where threads really run.
	MadeUp bool `json:"made_up"`
	// PlacedBy is the grouping that chose the CPUs, if auto would have chosen
	// others. [Layout.Move] needs it to leave the threads where they are.
	PlacedBy Clusters `json:"placed_by,omitempty"`
}

// Arrange gives each of 1 to 4096 threads a CPU and a cluster; [PlaceNone] takes up to 100,000.
// An empty place means [PlaceCores], and empty clusters mean [ClustersAuto].
//
// A count and a per-thread mapping only label the threads, which sit where
// they would under auto. Where threads cannot be pinned, every place is [PlaceNone].
func (m Machine) Arrange(threads int, place Place, clusters Clusters) (Layout, error) {
	most := maxThreads
	if place == PlaceNone {
		most = maxUnpinned
	}
	if threads < 1 || threads > most {
		return Layout{}, fmt.Errorf("cannot place %d threads: use 1 to %d", threads, most)
	}
	if len(m.CPUs) == 0 {
		return Layout{}, errNoCPUs
	}
	place, err := ParsePlace(string(cmp.Or(place, PlaceCores)))
	if err != nil {
		return Layout{}, err
	}
	if m.PinFailure != "" {
		place = PlaceNone
	}
	wanted, err := parseMapping(string(cmp.Or(clusters, ClustersAuto)))
	if err != nil {
		return Layout{}, err
	}
	found, err := m.divide(wanted.grouping)
	if err != nil {
		return Layout{}, err
	}

	layout := Layout{Seats: make([]Seat, threads), Basis: wanted.text()}
	order := m.order(place, found)
	if wanted.hardware != ClustersAuto && !slices.Equal(order, m.order(place, m.divideAuto())) {
		layout.PlacedBy = found.basis
	}

	labels := wanted.perThread
	switch {
	case labels != nil:
		labels = labels[:min(len(labels), threads)]
		layout.Clusters, layout.MadeUp = len(setOf(labels)), true
	case wanted.count > 0:
		labels = upTo(wanted.count)
		layout.Clusters, layout.MadeUp = wanted.count, wanted.count > 1
	case place == PlaceNone:
		labels = upTo(len(found.groups))
		layout.Clusters, layout.Basis, layout.MadeUp = len(labels), found.basis, found.madeUp || len(labels) > 1
	default:
		clusterOf := groupOf(found.groups)
		for _, cpu := range order {
			labels = append(labels, clusterOf[cpu])
		}
		layout.Clusters, layout.Basis, layout.MadeUp = len(found.groups), found.basis, found.madeUp
	}

	labels = closeGaps(labels[:min(len(labels), threads)])
	for thread := range layout.Seats {
		layout.Seats[thread] = Seat{Thread: thread, CPU: order[thread%len(order)], Cluster: labels[thread%len(labels)]}
	}
	return layout, nil
}

// Move gives the per-thread mapping that puts thread in cluster and leaves
// every thread on its CPU and every other thread with its companions. A
// cluster number that is not in use opens a new cluster; when one empties,
// those after it move down a letter. If there is no such thread, or cluster is
// negative, the mapping describes l as it is.
func (l Layout) Move(thread, cluster int) Clusters {
	if len(l.Seats) == 0 {
		return cmp.Or(l.Basis, ClustersAuto)
	}
	labels := make([]int, len(l.Seats))
	for i, seat := range l.Seats {
		labels[i] = seat.Cluster
	}
	if thread >= 0 && thread < len(labels) && cluster >= 0 {
		labels[thread] = cluster
	}
	text := mapping{grouping: autoGrouping, perThread: closeGaps(labels)}.text()
	if l.PlacedBy != "" {
		text += "@" + l.PlacedBy
	}
	return text
}

// CPUs gives the CPUs that threads are pinned to: none under [PlaceNone].
// Fewer CPUs than seats means that threads share.
func (l Layout) CPUs() CPUSet {
	var cpus []int
	for i, seat := range l.Seats {
		// Threads that share go round the CPUs in the same order, and need no sorting.
		if seat.CPU != Unpinned && (len(cpus) == 0 || seat.CPU != cpus[i%len(cpus)]) {
			cpus = append(cpus, seat.CPU)
		}
	}
	return setOf(cpus)
}

// closeGaps renumbers labels from 0, keeping their order.
func closeGaps(labels []int) []int {
	used := setOf(labels)
	dense := make([]int, len(labels))
	for i, label := range labels {
		dense[i], _ = slices.BinarySearch(used, label)
	}
	return dense
}

// division is a grouping worked out for one machine.
type division struct {
	groups []CPUSet
	basis  Clusters
	madeUp bool
	listed bool // by the user, in an order of their own
}

func (m Machine) divide(g grouping) (division, error) {
	switch {
	case g.lists != nil:
		return m.divideByLists(g)
	case g.hardware == ClustersAuto:
		return m.divideAuto(), nil
	default:
		return m.divideBy(g.hardware), nil
	}
}

// hardwareGroupings is in auto's order of preference.
func hardwareGroupings() []Clusters { return []Clusters{ClustersNUMA, ClustersSocket, ClustersLLC} }

func (m Machine) divideAuto() division {
	for _, basis := range hardwareGroupings() {
		if d := m.divideBy(basis); len(d.groups) > 1 {
			return d
		}
	}
	return division{groups: []CPUSet{m.CPUs}, basis: "1"}
}

// divideBy gives one cluster for each node, socket or last-level cache. A CPU
// that is in none joins the others on its socket, or failing that the first
// cluster, which is a guess.
func (m Machine) divideBy(basis Clusters) division {
	groups := map[Clusters][]CPUSet{ClustersNUMA: m.Nodes, ClustersSocket: m.Sockets, ClustersLLC: m.LLCs}[basis]
	d := division{groups: orWhole(restrictGroups(groups, m.CPUs), m.CPUs), basis: basis}
	clusterOf := groupOf(d.groups)
	if len(clusterOf) == len(m.CPUs) {
		return d
	}
	placed := func(cpu int) bool { _, found := clusterOf[cpu]; return found }
	for _, socket := range partitionBy(m.CPUs, m.Sockets) {
		home, mates := 0, socket.filter(placed)
		if len(mates) > 0 {
			home = clusterOf[mates[0]]
		} else if len(d.groups) > 1 {
			d.madeUp = true
		}
		d.groups[home] = setOf(slices.Concat(d.groups[home], socket.without(mates)))
	}
	return d
}

func (m Machine) divideByLists(g grouping) (division, error) {
	listed, err := m.Restrict(slices.Concat(g.lists...))
	if err != nil {
		return division{}, fmt.Errorf("the CPU lists do not fit this machine: %w", err)
	}
	sorted := slices.SortedFunc(slices.Values(g.lists), byLowestCPU)
	matches := slices.ContainsFunc(hardwareGroupings(), func(basis Clusters) bool {
		d := listed.divideBy(basis)
		slices.SortFunc(d.groups, byLowestCPU)
		return !d.madeUp && slices.EqualFunc(d.groups, sorted, slices.Equal)
	})
	return division{groups: g.lists, basis: g.text(), madeUp: !matches, listed: true}, nil
}
