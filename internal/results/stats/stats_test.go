package stats

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-3*math.Abs(want) }

func TestQuantilesInterpolate(t *testing.T) {
	values := []float64{40, 10, 30, 20}
	for q, want := range map[float64]float64{0: 10, 0.25: 17.5, 0.5: 25, 1: 40} {
		if got := Quantile(values, q); got != want {
			t.Errorf("quantile %v is %v, want %v", q, got, want)
		}
	}
	if values[0] != 40 {
		t.Errorf("the caller's values were sorted: %v", values)
	}
}

func TestQuantilesOfTMatchTheTables(t *testing.T) {
	for key, want := range map[studentKey]float64{{1, 0.01}: 63.657, {4, 0.01}: 4.604, {10, 0.002}: 4.144} {
		if got := quantileOfT(key.freedom, key.errorRate); !near(got, want) {
			t.Errorf("%+v: got %v, want %v", key, got, want)
		}
	}
}

// Of seven logarithms, one is cut at each end. The rest have the mean 0.3, and the winsorized sum of
// squares is 0.18. So the standard error is the root of 0.18 / (5 × 4), and t for 4 degrees is 4.604.
func TestPairedIsYuensInterval(t *testing.T) {
	var ratios []float64
	for _, logarithm := range []float64{0.4, -3, 0.1, 0.2, 9, 0.3, 0.5} {
		ratios = append(ratios, math.Exp(logarithm))
	}
	reach := 4.604 * math.Sqrt(0.18/20)
	got := Paired(ratios, slices.Repeat([]float64{1}, len(ratios)))
	if !near(got.Center, math.Exp(0.3)) || !near(got.Low, math.Exp(0.3-reach)) || !near(got.High, math.Exp(0.3+reach)) {
		t.Errorf("got %+v", got)
	}
}

// noisyPair returns two series with the given ratio. They drift together, and each has noise of 5%.
func noisyPair(random *rand.Rand, blocks int, ratio float64) (a, b []float64) {
	for range blocks {
		drift := math.Exp(random.NormFloat64())
		a = append(a, ratio*drift*math.Exp(0.05*random.NormFloat64()))
		b = append(b, drift*math.Exp(0.05*random.NormFloat64()))
	}
	return a, b
}

func TestPairedMissesTheTrueRatioAsRarelyAsItSays(t *testing.T) {
	const trials, ratio = 5000, 1.2
	for blocks, mostMisses := range map[int]int{5: 75, FirstLook: 25, 40: 25} {
		random := rand.New(rand.NewPCG(uint64(blocks), 2))
		misses := 0
		for range trials {
			if got := Paired(noisyPair(random, blocks, ratio)); got.Low > ratio || got.High < ratio {
				misses++
			}
		}
		if misses > mostMisses {
			t.Errorf("with %d blocks, %d of %d intervals miss", blocks, misses, trials)
		}
	}
	if got := Paired(noisyPair(rand.New(rand.NewPCG(1, 2)), 40, ratio)); got.Low < 1.1 || got.High > 1.3 {
		t.Errorf("the drift was not cancelled: %+v", got)
	}
}

func TestSwappingTheSeriesInvertsTheInterval(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		a, b := noisyPair(random, 3+random.IntN(30), math.Exp(random.NormFloat64()))
		forward, back := Paired(a, b), Paired(b, a)
		if !near(forward.Center*back.Center, 1) || !near(forward.Low*back.High, 1) {
			t.Fatalf("%+v is not the inverse of %+v", forward, back)
		}
	}
}

func TestOverIsTheRatioOfTheMediansAndLiesInItsInterval(t *testing.T) {
	// The blocks in common give exactly 2, and the others lift the median.
	got := Series{0: 20, 1: 20, 2: 30, 3: 30, 4: 30}.Over(Series{0: 10, 1: 10})
	if want := (Ratio{Center: 3, Low: 2, High: 3}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if got := (Series{0: 20, 1: 20}).Over(Series{1: 10, 2: 10}); got.Low > 1e-9 || got.High < 1e9 {
		t.Errorf("one block in common gives the interval %+v", got)
	}
}

func TestDiffer(t *testing.T) {
	for name, c := range map[string]struct {
		a, b            []float64
		differ, canTell bool
	}{
		"four rounds are too few": {[]float64{1, 2, 3, 4}, []float64{11, 12, 13, 14}, false, false},
		"five are enough":         {[]float64{1, 2, 3, 4, 5}, []float64{11, 12, 13, 14, 15}, true, true},
		"one overlap of five":     {[]float64{1, 2, 3, 4, 11.5}, []float64{11, 12, 13, 14, 15}, false, true},
		"all equal":               {[]float64{7, 7, 7, 7, 7}, []float64{7, 7, 7, 7, 7}, false, true},
		"equal on each side":      {[]float64{7, 7, 7, 7, 7}, []float64{8, 8, 8, 8, 8}, true, true},
	} {
		for _, sides := range [][2][]float64{{c.a, c.b}, {c.b, c.a}} {
			if differ, canTell := Differ(sides[0], sides[1]); differ != c.differ || canTell != c.canTell {
				t.Errorf("%s: differ is %t and canTell %t", name, differ, canTell)
			}
		}
	}
}

func TestStatesByCost(t *testing.T) {
	for name, c := range map[string]struct {
		costs [][]float64
		want  []State
	}{
		"scatter": {[][]float64{{30, 33, 36, 31, 40}, {31, 30, 35, 33, 38}}, nil},
		"the longer state first": {
			[][]float64{{30, 30, 90, 90, 90}, {30, 30, 90, 90, 90}},
			[]State{{2, 3, 4}, {0, 1}},
		},
		"a change within a block":  {[][]float64{{30, 30, 30, 90, 90}, {30, 30, 90, 90, 90}}, []State{{0, 1}, {3, 4}}},
		"one disturbed block":      {[][]float64{{30, 30, 90, 30, 30}, {30, 30, 90, 30, 30}}, nil},
		"zero is no cost at all":   {[][]float64{{0, 0, 0, 90, 90}, {0, 0, 0, 90, 90}}, nil},
		"a lock that ended sooner": {[][]float64{{30, 30, 90, 90, 90}, {30, 30}}, []State{{2, 3, 4}, {0, 1}}},
	} {
		if got := StatesByCost(c.costs, 5); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestStatesByRateNeedLocksThatMoveTogether(t *testing.T) {
	steady := []float64{10, 11, 10, 11, 10}
	moves, movesOtherwise := []float64{10, 11, 30, 31, 30}, []float64{30, 31, 10, 11, 30}
	for name, c := range map[string]struct {
		rates [][]float64
		want  []State
	}{
		"most move":        {[][]float64{moves, moves, steady}, []State{{2, 3, 4}, {0, 1}}},
		"half of them":     {[][]float64{moves, moves, steady, steady}, nil},
		"the only lock":    {[][]float64{moves}, nil},
		"at other moments": {[][]float64{moves, movesOtherwise}, nil},
	} {
		if got := StatesByRate(c.rates, 5); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
