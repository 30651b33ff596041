package runner

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/runner/experiment"
)

// places writes each result as its rank and standing.
func places(results []experiment.Result) string {
	var all []string
	for _, r := range results {
		place := "-"
		if r.Rank != nil {
			place = fmt.Sprint(*r.Rank, " ", *r.Standing)
		}
		if r.SharesRank != nil && *r.Rank > 1 {
			place += " " + string(*r.SharesRank)
		}
		all = append(all, place)
	}
	return strings.Join(all, ", ")
}

func TestRank(t *testing.T) {
	jobs := jobsFor(t, local(t), "mcs bad-clh threads=1,2 repeat=5")
	// The machine drifts far more than the locks differ.
	around := func(job experiment.Job, n uint64) experiment.Result {
		return resultOf(job, 90*n, 95*n+9, 100*n, 105*n-9, 110*n)
	}
	results := []experiment.Result{
		around(jobs[0], 97), around(jobs[0], 100), around(jobs[0], 90),
		around(jobs[0], 89), resultOf(jobs[0], 7000, 12000, 7000, 13000, 8000),
		resultOf(jobs[0], 0, 0, 0, 90000, 90000), around(jobs[2], 10), resultOf(jobs[0], 50000, 50000, 50000, 50000),
		around(jobs[0], 900), around(jobs[1], 200),
	}
	results[8].Status = experiment.StatusViolated
	Rank(results)
	got, want := places(results), "1 tied, 1 best, 2 slower, 2 slower tied, 2 unresolved unresolved, -, 1 best, -, -, -"
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	ratio := results[2].VsBest
	if math.Abs(ratio.Ratio-0.9) > 0.001 || ratio.High-ratio.Low > 0.005 || math.Round(results[9].VsBest.Ratio) != 2 {
		t.Errorf("the ratios are %+v, and %+v for the broken lock", ratio, results[9].VsBest)
	}
}

// TestAMachineThatChangesIsTwoMachines has the change fall into the fifth block.
func TestAMachineThatChangesIsTwoMachines(t *testing.T) {
	job := jobsFor(t, local(t), "mcs threads=2 repeat=7")[0]
	for _, withCosts := range []bool{true, false} {
		results := []experiment.Result{
			resultOf(job, 2160, 2140, 2130, 2160, 2200, 5050, 5160),
			resultOf(job, 1400, 1430, 1410, 1430, 4300, 4200, 4590),
			resultOf(job, 2550, 2670, 2550, 2590, 2970, 2880, 3010),
		}
		for i := 0; withCosts && i < 7*len(results); i++ {
			cost := 210.0
			if i >= 4*len(results)+1 {
				cost = 35
			}
			results[i%3].LineCosts = append(results[i%3].LineCosts, &cost)
		}
		Rank(results)
		Rank(results) // as report does
		first := results[0]
		// A host with one CPU adds this one.
		first.Warnings = slices.DeleteFunc(first.Warnings, func(w experiment.Warning) bool {
			return w.Code == experiment.WarnOversubscribed
		})
		got := places(results)
		warnsOfChange := warns(first, experiment.WarnMachineChanged)
		if got != "2 slower, 3 slower, 1 best" || len(first.States) != 2 || len(first.Warnings) != 2 || !warnsOfChange {
			t.Fatalf("with costs %v: %s, in the states %+v, with %v", withCosts, got, first.States, first.Warnings)
		}
		later := first.States[1]
		if !slices.Equal(later.Blocks, []int{5, 6}) || *later.Standing != experiment.StandingBest ||
			withCosts && *later.LineCost != 35 {
			t.Errorf("the later state is %+v", later)
		}
	}
}

// noisy is a host whose rounds are made up. Each lock has the speed of its name.
type noisy struct {
	Host
	random *rand.Rand
	speeds map[string]float64
	// scatter is the deviation of one round's logarithm.
	scatter, drift float64
	rounds         int
}

func (n *noisy) Run(
	_ context.Context, job experiment.Job, _ func(experiment.Snapshot),
) (round experiment.Round, err error) {
	n.rounds++
	n.drift += 0.01 * n.random.NormFloat64()
	rate := 1e6 * n.speeds[job.Name] * math.Exp(n.drift+n.scatter*n.random.NormFloat64())
	if n.random.IntN(12) == 0 {
		rate *= 0.1 + 0.8*n.random.Float64() // another program got in
	}
	round.Elapsed = time.Second
	round.Threads = []experiment.ThreadTally{{Acquisitions: uint64(rate)}}
	round.LineCost = 30
	return round, nil
}

// standingsOnNoise counts the standings of whole comparisons, with their early stops.
func standingsOnNoise(
	t *testing.T, trials int, speeds map[string]float64,
) (counts map[string]map[experiment.Standing]int, blocks int) {
	t.Helper()
	host := &noisy{Host: local(t), random: rand.New(rand.NewPCG(1, uint64(len(speeds)))), speeds: speeds}
	jobs := jobsFor(t, host, strings.Join(slices.Sorted(maps.Keys(speeds)), " ")+" threads=1")
	counts = map[string]map[experiment.Standing]int{}
	for name := range speeds {
		counts[name] = map[experiment.Standing]int{}
	}
	for trial := range trials {
		host.scatter, host.drift = []float64{0.01, 0.04, 0.08, 0.3}[trial%4], 0
		c := newComparison(host, jobs, nil)
		c.shuffle = host.random.Shuffle
		c.points[0].target, c.points[0].limit, c.points[0].cutOff = 0, 0, 0 // the real clock has no say
		if err := c.measureAll(t.Context(), c.points[:1]); err != nil {
			t.Fatal(err)
		}
		for _, r := range c.record.Results {
			counts[r.Name][*r.Standing]++
		}
	}
	return counts, host.rounds / trials / len(speeds)
}

func checkStandingsOnNoise(t *testing.T, trials int) {
	const slower, tied = experiment.StandingSlower, experiment.StandingTied
	twins, blocks := standingsOnNoise(t, trials, map[string]float64{"tas": 1, "mcs": 1})
	t.Log(twins, blocks)
	wrong := twins["tas"][slower] + twins["mcs"][slower]
	if 100*wrong > 2*trials || twins["tas"][tied]+twins["mcs"][tied] < trials/2 || blocks > 80 {
		t.Errorf("twins stood so, after %d blocks on average: %v", blocks, twins)
	}
	many, _ := standingsOnNoise(t, trials/4, map[string]float64{
		"tas": 1, "mcs": 1, "clh": 1, "ttas": 1, "cas": 1, "ticket": 1, "mutex": 0.8,
	})
	t.Log(many)
	wrong = 0
	for _, counts := range many {
		wrong += counts[slower]
	}
	wrong -= many["mutex"][slower]
	if 100*wrong > 2*6*trials/4 || many["mutex"][tied] > 0 || many["mutex"][slower] < trials/4*3/4 {
		t.Errorf("six twins and a slower lock stood so: %v", many)
	}
}

func TestStandingsHoldOnNoise(t *testing.T) { checkStandingsOnNoise(t, 200) }

func TestLongStandingsHoldOnNoise(t *testing.T) {
	slowtest.Long(t)
	checkStandingsOnNoise(t, 4000)
}

func TestGivenRoundsAreObeyedAndOthersFitted(t *testing.T) {
	for line, want := range map[string]string{
		"repeat=3": "3 of 120ms", "duration=2ms": "7 of 2ms", "repeat=30 duration=1ms": "30 of 1ms",
		"": "24 of 8ms", "hold=50us": "24 of 20ms", "threads=4096": "7 of 120ms",
	} {
		host := &scripted{Host: local(t)}
		record, err := Compare(t.Context(), host, jobsFor(t, host, "tas mcs threads=1 "+line), nil)
		r := record.Results[1]
		got := fmt.Sprint(len(r.Rounds), " of ", r.Duration)
		if err != nil || got != want || r.Repeat != len(r.Rounds) || r.Status != experiment.StatusOK {
			t.Errorf("%q gave %s with repeat %d, %s, %v; want %s", line, got, r.Repeat, r.Status, err, want)
		}
	}
}

func TestASlowMachineEndsABareComparisonInTime(t *testing.T) {
	p := pointsOf(jobsFor(t, local(t), "ttas mcs mutex backoff ticket cohort tas clh threads=1"))[0]
	for _, block := range []time.Duration{
		100 * time.Millisecond, 300 * time.Millisecond, 2 * time.Second, 4 * time.Second,
	} {
		blocks := 1
		for blocks < p.most && !p.timeIsUp(blocks, time.Duration(blocks)*block) {
			blocks++
		}
		took := time.Duration(blocks) * block
		if took > 6*time.Second || block < time.Second && took > 5500*time.Millisecond {
			t.Errorf("blocks of %v go on for %v", block, took)
		}
	}
}

func TestRoundsGoToTheLocksThatDecideTheAnswer(t *testing.T) {
	speeds := map[string]float64{"tas": 1, "ttas": 1, "mcs": 0.5, "clh": 0.4, "cas": 0.3, "ticket": 0.2}
	host := &noisy{Host: local(t), random: rand.New(rand.NewPCG(3, 4)), speeds: speeds, scatter: 0.08}
	c := newComparison(host, jobsFor(t, host, "tas ttas mcs clh cas ticket threads=1"), nil)
	c.shuffle = host.random.Shuffle
	c.points[0].target, c.points[0].limit, c.points[0].cutOff = 0, 0, 0
	if err := c.measureAll(t.Context(), c.points); err != nil {
		t.Fatal(err)
	}
	twin, loser := c.record.Results[0], c.record.Results[5]
	if 2*len(loser.Rounds) > len(twin.Rounds) || len(loser.Blocks) != len(loser.Rounds) ||
		loser.Status != experiment.StatusOK {
		t.Errorf("a twin had %d rounds, and the slowest lock %d, in the blocks %v",
			len(twin.Rounds), len(loser.Rounds), loser.Blocks)
	}
}

func TestOneOddRoundAmongFewIsPointedOut(t *testing.T) {
	job := jobsFor(t, local(t), "mcs threads=1 repeat=5")[0]
	if r := resultOf(job, 2820, 2820, 1040, 2820, 2820); !warns(r, experiment.WarnUnstable) {
		t.Errorf("the warnings are %v", r.Warnings)
	}
}
