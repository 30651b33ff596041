package experiment

import (
	"strings"
	"sync"
	"unicode"
)

// otherNames are those of the textbooks and the papers, where they differ from ours by more
// than letter case, separators and a last "lock".
var otherNames = map[string][]string{
	"alock":             {"anderson", "array"},
	"tas":               {"test-and-set"},
	"ttas":              {"test-and-test-and-set", "tatas"},
	"cas":               {"compare-and-swap"},
	"backoff":           {"exponential-backoff"},
	"lamport-fast":      {"fast-path"},
	"composite-fast":    {"composite-fast-path"},
	"clh-nb":            {"clh-nb-try"},
	"mcs-nb":            {"mcs-nb-try"},
	"reentrant":         {"simple-reentrant"},
	"rw-reader":         {"simple-read-write"},
	"rw-writer":         {"fifo-read-write"},
	"rw-phase-fair":     {"phase-fair"},
	"mutex":             {"sync.Mutex"},
	"rwmutex":           {"sync.RWMutex"},
	"qspinlock":         {"queued-spin"},
	"peterson-unfenced": {"unfenced-peterson"},
}

// squash takes out all that the spellings of one name differ in.
func squash(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune("-_ –‑", r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// spellings gives the catalog's name for each squashed one.
var spellings = sync.OnceValue(func() map[string]string {
	all := map[string]string{}
	for _, name := range allNames() {
		for _, spelling := range append([]string{name}, otherNames[name]...) {
			all[squash(spelling)], all[squash(spelling)+"lock"] = name, name
		}
	}
	return all
})
