package verdict

import (
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/arrange"
)

// unfitness says how a lock fails at what the settings ask of it, however fast it is. It is
// empty for one that does the job.
func unfitness(e arrange.Entry) string {
	starved := Starved(e.PerThread)
	readers, _ := slices.BinarySearch(starved, e.Readers) // they are the first threads
	switch hasSides := e.HasReaders() && e.Readers > 0 && e.Readers < e.Threads; {
	case e.HasPatience() && !e.GivesUp():
		return "cannot give up"
	case hasSides && readers == e.Readers:
		return "all but shuts the readers out"
	case hasSides && len(starved)-readers == e.Threads-e.Readers:
		return "all but shuts the writers out"
	}
	return ""
}

func isFit(e arrange.Entry) bool { return unfitness(e) == "" }

// passedOver says why each of some locks is not taken.
func passedOver(unfit arrange.Entries) string {
	var reasons []string
	for _, lock := range unfit.ByLock() {
		reasons = append(reasons, lock[0].ID+" "+unfitness(lock[0]))
	}
	return strings.Join(reasons, "; ")
}

// caveatOf warns of a lock that cannot simply take another's place.
func caveatOf(e arrange.Entry) (caveat string) {
	if !isFit(e) {
		caveat = " But it " + unfitness(e) + "."
	}
	if e.Entry().Optimistic && e.HasReaders() {
		caveat += " Its readers must cope with torn data, and retry."
	}
	return caveat
}
