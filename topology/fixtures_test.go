package topology

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// eachFixture runs test on every real machine, with its expected counts.
func eachFixture(t *testing.T, test func(t *testing.T, m Machine, wantCounts string)) {
	t.Helper()
	rows := strings.Split(strings.TrimSpace(fixtureFile(t, "expected.tsv")), "\n")[1:]
	if len(rows) < 12 {
		t.Fatalf("expected.tsv has %d machines, want at least 12", len(rows))
	}
	for _, row := range rows {
		fields := strings.Fields(row)
		t.Run(fields[0], func(t *testing.T) {
			test(t, fixtureTree(t, fields[0]).machine(t), strings.Join(fields[1:], " "))
		})
	}
}

func TestFixtureCounts(t *testing.T) {
	eachFixture(t, func(t *testing.T, m Machine, want string) {
		if got := counts(m); got != want {
			t.Errorf("CPUs, cores, sockets, nodes, LLCs = %s, want %s", got, want)
		}
	})
}

func TestFixtureArrangementsKeepTheRules(t *testing.T) {
	eachFixture(t, func(t *testing.T, m Machine, _ string) {
		for clusters, groups := range map[Clusters][]CPUSet{
			ClustersNUMA: m.Nodes, ClustersSocket: m.Sockets, ClustersLLC: m.LLCs,
		} {
			for _, place := range Places() {
				layout := arrange(t, m, len(m.CPUs)+1, place, clusters)
				checkRules(t, m, place, layout)
				if layout.Clusters != len(groups) || layout.MadeUp != (place == PlaceNone && len(groups) > 1) {
					t.Errorf("%s, %s: %d clusters, made up %t; the machine has %d",
						place, clusters, layout.Clusters, layout.MadeUp, len(groups))
				}
				for _, seat := range layout.Seats {
					if want, found := groupOfCPU(groups, seat.CPU); found && seat.Cluster != want {
						t.Errorf("%s, %s: CPU %d is in cluster %d, want %d",
							place, clusters, seat.CPU, seat.Cluster, want)
					}
				}
			}
		}
	})
}

func TestFixtureCompactFillsASocket(t *testing.T) {
	m := fixtureTree(t, "xeon-two-nodes-a-socket").machine(t)
	if got := arrange(t, m, 40, PlaceCompact, ClustersAuto).CPUs(); !slices.Equal(got, m.Sockets[0]) {
		t.Errorf("got CPUs %s, want %s", got, m.Sockets[0])
	}
}

func groupOfCPU(groups []CPUSet, cpu int) (int, bool) {
	i := slices.IndexFunc(groups, func(group CPUSet) bool { return group.Contains(cpu) })
	return i, i >= 0
}

func TestFixtureAuto(t *testing.T) {
	for name, want := range map[string]struct {
		basis                   Clusters
		cores, compact, scatter string
	}{
		"arm-biglittle":           {"socket", "0A 1A 2A 3B 4B 5B", "0A 1A 2A 3B 4B 5B", "0A 3B 7C 1A 4B 2A"},
		"arm-kunpeng920":          {"numa", "0A 1A 2A 3A 4A 5A", "0A 1A 2A 3A 4A 5A", "0A 32B 64C 96D 1A 33B"},
		"epyc-7451":               {"numa", "0A 1A 2A 3A 4A 5A", "0A 48A 1A 49A 2A 50A", "0A 6B 12C 18D 24E 30F"},
		"intel-hybrid":            {"1", "0A 2A 4A 6A 8A 10A", "0A 1A 2A 3A 4A 5A", "0A 2A 4A 6A 8A 10A"},
		"power7-sparse-nodes":     {"numa", "0A 4A 8A 12A 16A 20A", "0A 1A 2A 3A 4A 5A", "0A 32B 64C 96D 128E 160F"},
		"power9-memory-nodes":     {"numa", "0A 4A 8A 12A 88B 92B", "0A 1A 2A 3A 4A 5A", "0A 88B 4A 92B 8A 96B"},
		"riscv-pioneer":           {"numa", "0A 1A 2A 3A 4A 5A", "0A 1A 2A 3A 4A 5A", "0A 8B 32C 40D 1A 9B"},
		"s390-lpar":               {"socket", "1A 2A 3B 4B 5B 8C", "1A 2A 3B 4B 5B 8C", "1A 3B 8C 11D 15E 16F"},
		"xeon-2s-smt":             {"numa", "0A 1A 2A 3A 4A 5A", "0A 16A 1A 17A 2A 18A", "0A 8B 1A 9B 2A 10B"},
		"xeon-node-spans-sockets": {"numa", "0A 4A 8A 12A 16A 20A", "0A 32A 4A 36A 8A 40A", "0A 1B 3C 4A 5B 7C"},
		"xeon-offline-cpu0":       {"socket", "4A 6A 8A 10A 12A 14A", "4A 6A 8A 10A 12A 14A", "4A 5B 6A 7B 8A 9B"},
		"xeon-old-masks":          {"socket", "0A 4A 1B 3C 7C 6D", "0A 8A 4A 12A 1B 9B", "0A 1B 3C 6D 4A 9B"},
	} {
		m := fixtureTree(t, name).machine(t)
		for place, seats := range map[Place]string{
			PlaceCores:   want.cores,
			PlaceCompact: want.compact,
			PlaceScatter: want.scatter,
		} {
			got := arrange(t, m, 6, place, ClustersAuto)
			if seating(got) != seats || got.Basis != want.basis || got.MadeUp {
				t.Errorf("%s, %s: got %s by %s (made up: %t), want %s by %s",
					name, place, seating(got), got.Basis, got.MadeUp, seats, want.basis)
			}
		}
	}
}

func TestFixtureClusterModes(t *testing.T) {
	for _, c := range []struct {
		name     string
		place    Place
		clusters Clusters
		want     string
		madeUp   bool
	}{
		{"epyc-7451", PlaceScatter, "socket", "0A 24B 1A 25B", false},
		{"epyc-7451", PlaceScatter, "llc", "0A 3B 6C 9D", false},
		{"epyc-7451", PlaceCompact, "llc", "0A 48A 1A 49A 2A 50A 3B", false},
		{"epyc-7451", PlaceCores, "0-2/3-5", "0A 1A 2A 3B 4B 5B 0A", false},
		{"epyc-7451", PlaceCores, "0-1/2-5", "0A 1A 2B 3B", true},
		{"epyc-7451", PlaceScatter, "2", "0A 6B 12A 18B", true},
		{"epyc-7451", PlaceCompact, "threads:ABB", "0A 48B 1B 49A", true},
		{"epyc-7451", PlaceNone, "socket", "-A -B -A", true},
		{"arm-biglittle", PlaceScatter, "llc", "0A 1A 2A 3A", false},
		{"xeon-node-spans-sockets", PlaceScatter, "socket", "0A 1B 2C 3D 4A", false},
		{"xeon-offline-cpu0", PlaceScatter, "numa", "4A 6A 8A", false},
	} {
		got := arrange(t, fixtureTree(t, c.name).machine(t), len(strings.Fields(c.want)), c.place, c.clusters)
		if seating(got) != c.want || got.MadeUp != c.madeUp {
			t.Errorf("%+v: got %s, made up %t", c, seating(got), got.MadeUp)
		}
	}
}

func TestFixtureCaches(t *testing.T) {
	for name, want := range map[string]string{
		"intel-hybrid": "6 L1 data 48K/64, 8 L1 data 32K/64, 6 L1 instruction 32K/64, 8 L1 instruction 64K/64, 6 L2 " +
			"unified 1280K/64, 2 L2 unified 2048K/64, 1 L3 unified 24576K/64",
		"arm-kunpeng920": "128 L1 data 64K/64, 128 L1 instruction 64K/64, 128 L2 unified 512K/64, 4 L3 " +
			"unified 32768K/128",
		"arm-biglittle": "8 L1 data 0K/0, 8 L1 instruction 0K/0, 7 L2 unified 0K/0, 1 L3 unified 0K/0",
		"s390-lpar":     "",
	} {
		var got []string
		for _, c := range fixtureTree(t, name).machine(t).Caches {
			got = append(got, fmt.Sprintf("%d L%d %s %dK/%d", len(c.Shared), c.Level, c.Kind, c.Size>>10, c.LineSize))
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%s: got %q, want %s", name, got, want)
		}
	}
}

func TestFixtureModels(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("gopsutil reads cpuinfo only on Linux")
	}
	for name, want := range map[string]string{
		"arm-biglittle":           "Cortex-A510 + Cortex-A715 + Cortex-A710 + Cortex-X3",
		"arm-kunpeng920":          "",
		"s390-lpar":               "",
		"xeon-node-spans-sockets": "Intel(R) Xeon(R) CPU X7550 @ 2.00GHz",
	} {
		dir := tree{"cpuinfo": fixtureTree(t, name)["proc/cpuinfo"]}.onDisk(t)
		if got := readModel(dir); got != want {
			t.Errorf("%s: model %q, want %q", name, got, want)
		}
	}
}
