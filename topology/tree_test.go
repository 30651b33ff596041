package topology

import (
	"archive/tar"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
)

const fixtureDir = "../../shared/topology"

// tree is a file system in memory. fstest.MapFS alone scans every name for
// each missing file, which is too slow for thousands of CPUs.
type tree map[string]string

func (t tree) ReadFile(name string) ([]byte, error) {
	text, found := t[name]
	if !found {
		return nil, fs.ErrNotExist
	}
	return []byte(text), nil
}

func (t tree) Open(name string) (fs.File, error) {
	below := fstest.MapFS{}
	for file, text := range t {
		if strings.HasPrefix(file, name) {
			below[file] = &fstest.MapFile{Data: []byte(text)}
		}
	}
	return below.Open(name)
}

// onDisk writes the tree to a temporary directory.
func (t tree) onDisk(tb testing.TB) string {
	tb.Helper()
	dir := tb.TempDir()
	for name, text := range t {
		file := filepath.Join(dir, name)
		check(tb, os.MkdirAll(filepath.Dir(file), 0o755))
		check(tb, os.WriteFile(file, []byte(text), 0o644))
	}
	return dir
}

// regularTree makes up a machine with a node and an L3 for each socket and two
// siblings on each core, numbered n and n+cores as Linux does on x86.
func regularTree(sockets, coresEach int) tree {
	cores := sockets * coresEach
	t := tree{cpuDir + "/online": fmt.Sprintf("0-%d\n", 2*cores-1)}
	for cpu := range 2 * cores {
		core := cpu % cores
		first := core - core%coresEach
		siblings := fmt.Sprintf("%d,%d\n", core, core+cores)
		socket := fmt.Sprintf("%d-%d,%d-%d\n", first, first+coresEach-1, first+cores, first+cores+coresEach-1)
		t[cpuPath(cpu, "topology/core_cpus_list")] = siblings
		t[cpuPath(cpu, "topology/package_cpus_list")] = socket
		t.addCache(cpu, 0, "1", "Data", "32K", siblings)
		t.addCache(cpu, 1, "3", "Unified", "8M", socket)
		t[fmt.Sprintf("%s/node%d/cpulist", nodeDir, core/coresEach)] = socket
	}
	return t
}

func (t tree) addCache(cpu, index int, level, kind, size, shared string) {
	dir := cpuPath(cpu, fmt.Sprintf("cache/index%d/", index))
	t[dir+"level"], t[dir+"type"], t[dir+"size"], t[dir+"shared_cpu_list"] = level, kind, size, shared
}

func (t tree) machine(tb testing.TB) Machine {
	tb.Helper()
	m, err := readOnlineMachine(t)
	check(tb, err)
	return m
}

var fixtureTrees sync.Map

// fixtureTree unpacks a real machine's files, or skips the test without them.
func fixtureTree(tb testing.TB, name string) tree {
	tb.Helper()
	if t, found := fixtureTrees.Load(name); found {
		return t.(tree)
	}
	unzipped, err := gzip.NewReader(strings.NewReader(fixtureFile(tb, name+".tar.gz")))
	check(tb, err)
	t := tree{}
	for archive := tar.NewReader(unzipped); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		check(tb, err)
		if header.Typeflag == tar.TypeReg {
			data, err := io.ReadAll(archive)
			check(tb, err)
			t[strings.TrimPrefix(header.Name, "./")] = string(data)
		}
	}
	fixtureTrees.Store(name, t)
	return t
}

func fixtureFile(tb testing.TB, name string) string {
	tb.Helper()
	data, err := os.ReadFile(filepath.Join(fixtureDir, name))
	if errors.Is(err, fs.ErrNotExist) {
		tb.Skipf("no real machines in %s", fixtureDir)
	}
	check(tb, err)
	return string(data)
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// wantError fails unless err mentions every one of the parts.
func wantError(tb testing.TB, err error, parts ...string) {
	tb.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			tb.Errorf("got error %v, want one that mentions %q", err, part)
		}
	}
}

// counts gives the CPUs, cores, sockets, nodes and last-level caches.
func counts(m Machine) string {
	return fmt.Sprint(len(m.CPUs), len(m.Cores), len(m.Sockets), len(m.Nodes), len(m.LLCs))
}
