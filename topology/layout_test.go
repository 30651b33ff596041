package topology

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func arrange(t *testing.T, m Machine, threads int, place Place, clusters Clusters) Layout {
	t.Helper()
	layout, err := m.Arrange(threads, place, clusters)
	check(t, err)
	return layout
}

// seating writes each seat as its CPU, or "-", and its cluster.
func seating(l Layout) string {
	seats := make([]string, len(l.Seats))
	for i, seat := range l.Seats {
		seats[i] = strings.Replace(strconv.Itoa(seat.CPU), "-1", "-", 1) + ClusterName(seat.Cluster)
	}
	return strings.Join(seats, " ")
}

// checkRules checks what holds for any layout that may use all of m.
func checkRules(t *testing.T, m Machine, place Place, l Layout) {
	t.Helper()
	var clusters, cores []int
	coreOf := groupOf(m.Cores)
	for thread, seat := range l.Seats {
		clusters, cores = append(clusters, seat.Cluster), append(cores, coreOf[seat.CPU])
		isPinned := m.CPUs.Contains(seat.CPU)
		if seat.Thread != thread || seat.CPU != l.Seats[thread%len(m.CPUs)].CPU || isPinned == (place == PlaceNone) {
			t.Fatalf("%s, %s: bad seat %+v in %s", place, l.Basis, seat, seating(l))
		}
	}
	if used := setOf(clusters); !slices.Equal(used, upTo(len(used))) || len(used) > l.Clusters {
		t.Fatalf("%s, %s: uses clusters %s of %d", place, l.Basis, used, l.Clusters)
	}
	if place != PlaceNone && len(l.CPUs()) != min(len(l.Seats), len(m.CPUs)) {
		t.Fatalf("%s, %s: threads share a CPU while another is free: %s", place, l.Basis, seating(l))
	}
	if first := cores[:min(len(cores), len(m.Cores))]; place == PlaceCores && len(setOf(first)) != len(first) {
		t.Fatalf("%s: threads share a core while another is free: %s", l.Basis, seating(l))
	}
}

func TestArrange(t *testing.T) {
	m := regularTree(2, 2).machine(t)
	for _, c := range []struct {
		place           Place
		clusters, basis Clusters
		count           int
		madeUp          bool
		seats           string
	}{
		{"", "", "numa", 2, false, "0A 1A 2B 3B 4A 5A 6B 7B 0A"},
		{"cores", "auto", "numa", 2, false, "0A"},
		{"compact", "socket", "socket", 2, false, "0A 4A 1A 5A 2B 6B 3B 7B 0A"},
		{"scatter", "llc", "llc", 2, false, "0A 2B 1A 3B 4A 6B 5A 7B 0A"},
		{"none", "auto", "numa", 2, true, "-A -B -A"},
		{"none", "1", "1", 1, false, "-A -A"},
		{"none", "0-1/2-3", "0-1/2-3", 2, true, "-A -B -A"},
		{"scatter", "1", "1", 1, false, "0A 2A 1A"},
		{"cores", "3", "3", 3, true, "0A 1B 2C 3A 4B 5C 6A 7B 0C"},
		{"cores", "5", "5", 5, true, "0A 1B"},
		{"cores", "threads:AAB", "threads:AAB", 2, true, "0A 1A 2B 3A 4A 5B"},
		{"cores", "threads:ZCZB", "threads:ZCZB", 2, true, "0B 1A 2B"},
		{"cores", "threads:A", "threads:A", 1, true, "0A 1A"},
		{"cores", "2-3/0-1", "2-3/0-1", 2, false, "2A 3A 0B 1B 2A"},
		{"cores", "0/4/1", "0/4/1", 3, true, "0A 1B"},
		{"compact", "0-3/4-7", "0-3/4-7", 2, true, "0A 1A 2A 3A 4B"},
		{"scatter", "0/1-3", "0/1-3", 2, true, "0A 1B 2B 3B 0A"},
	} {
		got := arrange(t, m, len(strings.Fields(c.seats)), c.place, c.clusters)
		if seating(got) != c.seats || got.Basis != c.basis || got.Clusters != c.count || got.MadeUp != c.madeUp {
			t.Errorf("%+v: got %s, %d clusters by %s, made up %t", c, seating(got), got.Clusters, got.Basis, got.MadeUp)
		}
	}
}

func TestOneSocketFillsBeforeTheNext(t *testing.T) {
	m := flatMachine(upTo(8), 8)
	m.Sockets, m.Nodes = []CPUSet{{0, 2, 4, 6}, {1, 3, 5, 7}}, []CPUSet{{0, 4}, {1, 5}, {2, 6}, {3, 7}}
	for _, place := range []Place{PlaceCompact, PlaceCores} {
		if got := arrange(t, m, 4, place, ClustersAuto).CPUs(); !slices.Equal(got, m.Sockets[0]) {
			t.Errorf("%s takes CPUs %s", place, got)
		}
	}
}

func TestArrangeIncompleteMachines(t *testing.T) {
	pairs := []CPUSet{{0, 1}, {2, 3}, {4, 5}}
	for _, c := range []struct {
		name            string
		m               Machine
		clusters, basis Clusters
		madeUp          bool
		seats           string
	}{
		{"no groups", Machine{}, "auto", "1", false, "0A 1A 2A 3A 4A 5A"},
		{"only caches", Machine{LLCs: pairs}, "auto", "llc", false, "0A 1A 2B 3B 4C 5C"},
		{
			"a CPU in no node", Machine{Sockets: pairs, Nodes: []CPUSet{{0, 1}, {2, 3}, {5}}},
			"numa", "numa", false, "0A 1A 2B 3B 4C 5C",
		},
		{"a socket in no node", Machine{Sockets: pairs, Nodes: pairs[:2]}, "numa", "numa", true, "0A 1A 4A 5A 2B 3B"},
	} {
		c.m.CPUs = upTo(6)
		got := arrange(t, c.m, 6, PlaceCores, c.clusters)
		if seating(got) != c.seats || got.Basis != c.basis || got.MadeUp != c.madeUp {
			t.Errorf("%s: got %s by %s, made up %t", c.name, seating(got), got.Basis, got.MadeUp)
		}
	}
}

func TestArrangeRefuses(t *testing.T) {
	m := regularTree(1, 2).machine(t)
	for _, c := range []struct {
		threads  int
		place    Place
		clusters Clusters
		want     string
	}{
		{0, "", "", "1 to 4096"},
		{4097, "", "", "1 to 4096"},
		{1, "near", "", "cores, compact, scatter or none"},
		{1, "", "rack", "auto, numa, socket, llc"},
		{1, "", "0-1/2-5", "CPUs 4-5 are not usable: choose from 0-3"},
	} {
		_, err := m.Arrange(c.threads, c.place, c.clusters)
		wantError(t, err, c.want)
	}
	_, err := Machine{}.Arrange(1, "", "")
	wantError(t, err, "no CPU")
}

func TestMove(t *testing.T) {
	m := regularTree(2, 2).machine(t)
	for _, c := range []struct {
		from            Clusters
		thread, cluster int
		want            Clusters
	}{
		{"auto", 1, 1, "threads:ABBB"},
		{"socket", 1, 1, "threads:ABBB"},
		{"2", 0, 1, "threads:BBAB"},
		{"1", 3, 9, "threads:AAAB"},
		{"threads:ABCC", 0, 2, "threads:BABB"},
		{"2", 4, 0, "threads:ABAB"},
		{"2", 0, -1, "threads:ABAB"},
		{"2/0", 0, 1, "threads:BBAB@2/0"},
	} {
		if got := arrange(t, m, 4, PlaceCores, c.from).Move(c.thread, c.cluster); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
	if got := (Layout{}).Move(0, 0); got != ClustersAuto {
		t.Errorf("an empty layout gives %q", got)
	}
}

func TestMovePast26Clusters(t *testing.T) {
	m := regularTree(1, 2).machine(t)
	want := arrange(t, m, maxThreads, PlaceCores, "1000")
	got := arrange(t, m, maxThreads, PlaceCores, want.Move(0, 999))
	want.Seats[0].Cluster = 999
	if !slices.Equal(got.Seats, want.Seats) {
		t.Error("the move changed more than one thread's cluster")
	}
}

func TestMoveKeepsCPUsAndCompanions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		m := randomMachine(random)
		lists := grouping{lists: randomGroups(random, m.CPUs[:1+random.IntN(len(m.CPUs))])}.text()
		clusters := []Clusters{"auto", "numa", "socket", "llc", "3", "threads:ABBD", lists}[random.IntN(7)]
		place, threads := Places()[random.IntN(4)], 1+random.IntN(30)
		before := arrange(t, m, threads, place, clusters)
		if clusters != lists {
			checkRules(t, m, place, before)
		}
		for range 3 {
			thread, cluster := random.IntN(threads), random.IntN(before.Clusters+1)
			moved := before.Move(thread, cluster)
			if parsed, err := ParseClusters(string(moved)); err != nil || parsed != moved {
				t.Fatalf("Move gave %q, which parses as %q, %v", moved, parsed, err)
			}
			after := arrange(t, m, threads, place, moved)
			before.Seats[thread].Cluster = cluster
			for i, a := range before.Seats {
				for j, b := range before.Seats {
					wereTogether := a.Cluster == b.Cluster
					areTogether := after.Seats[i].Cluster == after.Seats[j].Cluster
					if a.CPU != after.Seats[i].CPU || wereTogether != areTogether {
						t.Fatalf("%s, from %s to %s: got %s, want %s",
							place, clusters, moved, seating(after), seating(before))
					}
				}
			}
			before = after
		}
	}
}

// randomMachine has gaps in its numbering, and groupings that do not nest.
func randomMachine(random *rand.Rand) Machine {
	cpus := setOf(random.Perm(40)[:1+random.IntN(20)])
	return Machine{
		CPUs:    cpus,
		Cores:   randomGroups(random, cpus),
		Sockets: randomGroups(random, cpus),
		Nodes:   randomGroups(random, cpus[random.IntN(len(cpus)):]),
		LLCs:    randomGroups(random, cpus),
	}
}

func randomGroups(random *rand.Rand, cpus CPUSet) []CPUSet {
	groups := make([]CPUSet, 1+random.IntN(5))
	for _, cpu := range cpus {
		i := random.IntN(len(groups))
		groups[i] = append(groups[i], cpu)
	}
	return restrictGroups(groups, cpus)
}

func TestMachineAndLayoutSurviveJSON(t *testing.T) {
	type both struct {
		M Machine
		L Layout
	}
	m := regularTree(2, 2).machine(t)
	sent := both{m, arrange(t, m, 2, PlaceScatter, "3/0")}
	data, err := json.Marshal(sent)
	check(t, err)
	var received both
	check(t, json.Unmarshal(data, &received))
	if !reflect.DeepEqual(sent, received) || !strings.Contains(string(data), `{"thread":0,"cpu":3,"cluster":0}`) {
		t.Errorf("sent %+v as %s, received %+v", sent, data, received)
	}
}

func ExampleMachine_Arrange() {
	m := Machine{CPUs: CPUSet{0, 1, 2, 3}, Sockets: []CPUSet{{0, 1}, {2, 3}}}
	layout, err := m.Arrange(3, PlaceScatter, ClustersAuto)
	if err != nil {
		panic(err)
	}
	for _, seat := range layout.Seats {
		fmt.Println("thread", seat.Thread, "on CPU", seat.CPU, "in", layout.Basis, ClusterName(seat.Cluster))
	}
	// Output:
	// thread 0 on CPU 0 in socket A
	// thread 1 on CPU 2 in socket B
	// thread 2 on CPU 1 in socket A
}
