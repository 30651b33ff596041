package topology

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"
)

func TestParseCPUSet(t *testing.T) {
	for text, want := range map[string]string{
		"0":                                     "0",
		"0-3,8":                                 "0-3,8",
		"8 , 0 - 2,\t3,1-2":                     "0-3,8",
		"65535,007":                             "7,65535",
		strings.Repeat("0-65535,", 20000) + "1": "0-65535",
	} {
		if got, err := ParseCPUSet(text); err != nil || got.String() != want {
			t.Errorf("%s: got %s, %v; want %s", quote(text), got, err, want)
		}
	}
	for _, text := range []string{
		"", " ", "1,", ",1", "-1", "1-", "+1", "1 2", "1-2-3", "a", "0x1", "65536",
		"0-2000000000", "0-99999999999999999999",
	} {
		_, err := ParseCPUSet(text)
		wantError(t, err, "0 to 65535", "0-3,8")
	}
	_, err := ParseCPUSet("3-1")
	wantError(t, err, "write 1-3")
}

func TestListsAndMasksRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		limit := 1 + random.IntN(200)
		want := setOf(random.Perm(limit)[:1+random.IntN(limit)])
		words := make([]uint32, limit/32+1)
		for _, cpu := range want {
			words[len(words)-1-cpu/32] |= 1 << (cpu % 32)
		}
		mask := fmt.Sprintf("%x", words[0])
		for _, word := range words[1:] {
			mask += fmt.Sprintf(",%08x", word)
		}
		if got, err := parseMask(mask); err != nil || !slices.Equal(got, want) {
			t.Fatalf("mask %s: got %s, %v; want %s", mask, got, err, want)
		}
		if got, err := ParseCPUSet(want.String()); err != nil || !slices.Equal(got, want) {
			t.Fatalf("list %s: got %d, %v", want, got, err)
		}
	}
}

func TestParsePlace(t *testing.T) {
	for _, want := range Places() {
		if got, err := ParsePlace(" " + strings.ToUpper(string(want))); err != nil || got != want {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
	_, err := ParsePlace("")
	wantError(t, err, "cores, compact, scatter or none")
}

func TestParseClusters(t *testing.T) {
	for text, want := range map[string]Clusters{
		"Auto":                   ClustersAuto,
		" NUMA ":                 ClustersNUMA,
		"socket":                 ClustersSocket,
		"LLC":                    ClustersLLC,
		"004":                    "4",
		"4096":                   "4096",
		"4-7 / 3,2,0-1":          "4-7/0-3",
		"0/1":                    "0/1",
		"3,3":                    "3-3",
		"THREADS: aAbZ":          "threads:AABZ",
		"threads:a, b":           "threads:AB",
		"threads:a,aa":           "threads:A,AA",
		"threads:ab@Auto":        "threads:AB",
		"threads:ab @ LLC":       "threads:AB@llc",
		"threads:ab@1,0/2,3,4,8": "threads:AB@0-1/2-4,8",
	} {
		if got, err := ParseClusters(text); err != nil || got != want {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
	for text, want := range map[string]string{
		"":                     "auto, numa, socket, llc",
		"1.5":                  "auto, numa, socket, llc",
		"0":                    "1 to 4096",
		"-2":                   "1 to 4096",
		"4097":                 "1 to 4096",
		"99999999999999999999": "1 to 4096",
		"0-3/3-7":              "CPU 3 is in two clusters",
		"0-3/":                 "no CPUs",
		"0/1-99999999":         "0 to 65535",
		"threads:":             "a letter for each",
		"threads:A1":           "A to Z",
		"threads:Aé":           "A to Z",
		"threads:AA,":          "A to Z",
		"threads:A,ZZZ":        "not a cluster's name",
		"threads:AB@2":         "after @",

		"threads:" + strings.Repeat("A", 4097): "1 to 4096",
		strings.Repeat("0/", 4096) + "1":       "at most 4096",
	} {
		_, err := ParseClusters(text)
		wantError(t, err, want)
	}
}

func TestClusterName(t *testing.T) {
	for cluster, want := range map[int]string{
		-1: "?", 0: "A", 25: "Z", 26: "AA", 51: "AZ", 52: "BA", 701: "ZZ", 702: "AAA",
	} {
		if got := ClusterName(cluster); got != want {
			t.Errorf("ClusterName(%d) = %s, want %s", cluster, got, want)
		}
	}
	for cluster := range maxThreads {
		if got, ok := parseClusterName(strings.ToLower(ClusterName(cluster))); !ok || got != cluster {
			t.Fatalf("cluster %d reads back as %d, %t", cluster, got, ok)
		}
	}
}

func TestParsersOnRandomText(t *testing.T) {
	pieces := []string{"threads:", "llc", "0", "1", "3", "70000", "-", ",", "/", "@", " ", "a", "Z", "\x1b", "\xff"}
	random := rand.New(rand.NewPCG(5, 6))
	for range 5000 {
		var text strings.Builder
		for range random.IntN(6) {
			text.WriteString(pieces[random.IntN(len(pieces))])
		}
		checkCPUSetText(t, text.String())
		checkClustersText(t, text.String())
	}
}

func FuzzParseCPUSet(f *testing.F) {
	f.Add("0-3, 8,2")
	f.Fuzz(checkCPUSetText)
}

func FuzzParseClusters(f *testing.F) {
	for _, seed := range []string{"NUMA", "2", "0-1/2,3", "threads:aab", "threads:A,AA@0/1"} {
		f.Add(seed)
	}
	f.Fuzz(checkClustersText)
}

func FuzzParseMask(f *testing.F) {
	f.Add("f,0000ff00")
	f.Fuzz(func(t *testing.T, text string) {
		if set, err := parseMask(text); err != nil {
			checkMessage(t, err)
		} else if !slices.Equal(set, setOf(set)) || len(set) > 0 && set[len(set)-1] > maxCPU {
			t.Fatalf("%q gives %d", text, set)
		}
	})
}

func checkCPUSetText(t *testing.T, text string) {
	set, err := ParseCPUSet(text)
	if err != nil {
		checkMessage(t, err)
		return
	}
	again, err := ParseCPUSet(set.String())
	if err != nil || !slices.Equal(again, set) || !slices.Equal(set, setOf(set)) {
		t.Fatalf("%q gives %d, then %d, %v", text, set, again, err)
	}
}

func checkClustersText(t *testing.T, text string) {
	clusters, err := ParseClusters(text)
	if err != nil {
		checkMessage(t, err)
		return
	}
	if again, err := ParseClusters(string(clusters)); err != nil || again != clusters {
		t.Fatalf("%q gives %q, then %q, %v", text, clusters, again, err)
	}
	if _, err := flatMachine(upTo(4), 2).Arrange(5, PlaceScatter, clusters); err != nil {
		wantError(t, err, "not usable")
	}
}

func checkMessage(t *testing.T, err error) {
	t.Helper()
	if message := err.Error(); len(message) > 700 || strings.ContainsFunc(message, unicode.IsControl) {
		t.Fatalf("unfit for a terminal: %q", message)
	}
}
