package topology

import (
	"fmt"
	"maps"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"testing"
)

func groupings(m Machine) string { return fmt.Sprint(m.Cores, m.Sockets, m.Nodes, m.LLCs) }

func TestFromSysroot(t *testing.T) {
	files := regularTree(2, 2)
	files["proc/cpuinfo"] = "processor : 0\nmodel name : Made   up\x1b[2J\n"
	m, err := FromSysroot(files.onDisk(t))
	check(t, err)
	sockets := []CPUSet{{0, 1, 4, 5}, {2, 3, 6, 7}}
	cores := []CPUSet{{0, 4}, {1, 5}, {2, 6}, {3, 7}}
	want := Machine{
		Model:   "Made up [2J",
		CPUs:    upTo(8),
		Cores:   cores,
		Sockets: sockets,
		Nodes:   sockets,
		LLCs:    sockets,
		Caches: []Cache{
			{Level: 1, Kind: CacheData, Size: 32 << 10, Shared: cores},
			{Level: 3, Kind: CacheUnified, Size: 8 << 20, Shared: sockets},
		},
	}
	if runtime.GOOS != "linux" {
		want.Model = ""
	}
	if !reflect.DeepEqual(m, want) {
		t.Errorf("got  %+v\nwant %+v", m, want)
	}
}

func TestFromSysrootRefuses(t *testing.T) {
	for _, dir := range []string{t.TempDir(), filepath.Join(t.TempDir(), "absent")} {
		_, err := FromSysroot(dir)
		wantError(t, err, filepath.Base(dir), "no online CPU in sys/devices/system/cpu")
	}
	for file, text := range map[string]string{
		cpuDir + "/online":                     "0-4000000000",
		cpuPath(0, "topology/thread_siblings"): "xyz",
		nodeDir + "/node0/cpulist":             "1-0",
	} {
		files := tree{cpuDir + "/online": "0-1"}
		files[file] = text
		_, err := FromSysroot(files.onDisk(t))
		wantError(t, err, file)
	}
}

func TestOddSysfs(t *testing.T) {
	uneven, gaps := tree{cpuDir + "/online": "0-3"}, tree{cpuDir + "/online": "0-3"}
	for cpu := range 4 {
		gaps.addCache(cpu, 2, "2", "Unified", "", []string{"0-1", "2-3"}[cpu/2])
		uneven.addCache(cpu, 0, "4", "Instruction", "", "0-3")
		uneven.addCache(cpu, 1, "2", "Unified", "", []string{"0", "1", "2-3", "2-3"}[cpu])
	}
	uneven.addCache(0, 2, "3", "Unified", "", "0-1")
	uneven.addCache(1, 2, "3", "Unified", "", "0-1")

	for name, c := range map[string]struct {
		files tree
		want  string
	}{
		"nothing but the CPUs":   {tree{cpuDir + "/online": "1-2\n\x00"}, "[1 2] [1-2] [1-2] [1-2]"},
		"some cores lack the L3": {uneven, "[0 1 2 3] [0-3] [0-3] [0-1 2-3]"},
		"only the third cache":   {gaps, "[0 1 2 3] [0-3] [0-3] [0-1 2-3]"},
		"masks, with CPU 0 offline and a node without CPUs": {tree{
			cpuPath(0, "online"):                    "0\n",
			cpuPath(1, "topology/thread_siblings"):  "1,00000003\n",
			cpuPath(1, "topology/core_siblings"):    "1,00000003\n",
			cpuPath(2, "online"):                    "1\n",
			cpuPath(2, "topology/package_cpus"):     "4\n",
			cpuPath(32, "topology/thread_siblings"): "1,00000003\n",
			cpuDir + "/cpufreq/boost":               "1\n",
			nodeDir + "/node250/cpulist":            "\n",
			nodeDir + "/node8/cpumap":               "1,00000003\n\x00",
			nodeDir + "/node3/cpulist":              "2\n",
		}, "[1,32 2] [1,32 2] [1,32 2] [1,32 2]"},
		"sets that disagree": {tree{
			cpuDir + "/online":                    "0-2",
			cpuPath(0, "topology/core_cpus_list"): "0-1",
			cpuPath(2, "topology/core_cpus_list"): "1",
		}, "[0-1 2] [0-2] [0-2] [0-2]"},
	} {
		if got := groupings(c.files.machine(t)); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestMachineOf2048CPUs(t *testing.T) {
	m := regularTree(16, 64).machine(t)
	if got := counts(m); got != "2048 1024 16 16 16" {
		t.Fatalf("counts = %s", got)
	}
	for place, want := range map[Place]Seat{
		PlaceCores:   {1025, 1025, 0},
		PlaceCompact: {1025, 1536, 8},
		PlaceScatter: {1025, 1088, 1},
	} {
		layout := arrange(t, m, maxThreads, place, ClustersAuto)
		checkRules(t, m, place, layout)
		if got := layout.Seats[want.Thread]; got != want {
			t.Errorf("%s: got %+v, want %+v", place, got, want)
		}
	}
}

func TestRestrict(t *testing.T) {
	files := regularTree(2, 2)
	m := files.machine(t)
	if all, err := m.Restrict(nil); err != nil || !reflect.DeepEqual(all, m) {
		t.Errorf("nil gives %+v, %v", all, err)
	}

	part, err := m.Restrict(CPUSet{3, 4, 7})
	check(t, err)
	if got := groupings(part); got != "[3,7 4] [3,7 4] [3,7 4] [3,7 4]" {
		t.Errorf("got %s", got)
	}
	if masked, err := readMachine(files, part.CPUs); err != nil || !reflect.DeepEqual(masked, part) {
		t.Errorf("an affinity mask gives %+v, %v; Restrict gives %+v", masked, err, part)
	}

	oneSocket, err := m.Restrict(CPUSet{2, 3})
	check(t, err)
	if got := arrange(t, oneSocket, 2, PlaceScatter, ClustersAuto); got.Clusters != 1 || seating(got) != "2A 3A" {
		t.Errorf("on one socket, got %+v", got)
	}

	_, err = m.Restrict(CPUSet{7, 8})
	wantError(t, err, "CPU 8 is not usable: choose from 0-7")
	_, err = m.Restrict(CPUSet{})
	wantError(t, err, "no CPU")
}

func TestFlatMachine(t *testing.T) {
	for cores, want := range map[int]string{0: "[0 1 2 3]", 2: "[0-1 2-3]", 3: "[0 1 2 3]"} {
		if got := groupings(flatMachine(upTo(4), cores)); got != want+" [0-3] [0-3] [0-3]" {
			t.Errorf("%d cores: got %s", cores, got)
		}
	}
}

func TestDiscover(t *testing.T) {
	m, err := Discover()
	check(t, err)
	if len(m.CPUs) != runtime.NumCPU() {
		t.Errorf("found CPUs %s, but Go counts %d", m.CPUs, runtime.NumCPU())
	}
	place := PlaceCores
	if m.PinFailure != "" {
		place = PlaceNone
	}
	checkRules(t, m, place, arrange(t, m, len(m.CPUs), PlaceCores, ClustersAuto))
}

// FuzzSysfs rewrites two files of a sound tree, or removes them.
func FuzzSysfs(f *testing.F) {
	names := slices.Sorted(maps.Keys(regularTree(2, 2)))
	names = append(names, cpuPath(1, "online"), cpuPath(0, "topology/thread_siblings"))
	names = append(names, nodeDir+"/node7/cpumap", "proc/cpuinfo")
	f.Add(uint8(0), "0-7", uint8(90), "1,00000003\n")
	f.Add(uint8(80), "1-3,9", uint8(2), "9999999999999M")
	f.Fuzz(func(t *testing.T, first uint8, firstText string, second uint8, secondText string) {
		files := regularTree(2, 2)
		files[names[int(first)%len(names)]], files[names[int(second)%len(names)]] = firstText, secondText
		maps.DeleteFunc(files, func(_, text string) bool { return text == "" })
		m, err := readOnlineMachine(files)
		if err != nil {
			checkMessage(t, err)
			return
		}
		for _, groups := range [][]CPUSet{m.Cores, m.Sockets, m.Nodes, m.LLCs} {
			all := slices.Concat(groups...)
			if len(all) != len(setOf(all)) || len(setOf(append(all, m.CPUs...))) != len(m.CPUs) {
				t.Fatalf("%v overlap, or go beyond %s", groups, m.CPUs)
			}
		}
		for _, cache := range m.Caches {
			if cache.Size < 0 {
				t.Fatalf("a cache of %d bytes", cache.Size)
			}
		}
		for _, place := range Places() {
			checkRules(t, m, place, arrange(t, m, 9, place, ClustersAuto))
		}
	})
}
