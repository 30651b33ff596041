package stats

import "github.com/aclements/go-moremath/stats"

// Differ is a Mann-Whitney test at p < 0.01, for rounds that did not take turns. If
// there are too few for any difference to be that sure, canTell is false.
func Differ(a, b []float64) (differ, canTell bool) {
	const significance = 0.01
	// The clearest outcome, all of one below all of the other, comes about by
	// chance in two of all the ways to interleave them.
	ways := 1.0
	for i := range a {
		ways *= float64(len(b)+i+1) / float64(i+1)
	}
	if 2/ways >= significance {
		return false, false
	}
	// With equal values the statistic is lopsided, so each side gets its own test.
	return 2*min(chanceOfBeingBelow(a, b), chanceOfBeingBelow(b, a)) < significance, true
}

func chanceOfBeingBelow(a, b []float64) float64 {
	test, err := stats.MannWhitneyUTest(a, b, stats.LocationLess)
	if err != nil { // all the values are equal
		return 1
	}
	return test.P
}
