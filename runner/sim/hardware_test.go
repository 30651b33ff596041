package sim

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/system/slowtest"
)

// server is a real machine on which somebody has timed locks.
type server struct {
	name                               string
	cpus, sockets, miss, remote, pause int
	settings, reference                string
	threads                            []int
	// onCPUs is by the number of threads, where they are not the usual ones.
	onCPUs map[int]string
	times  map[string][]float64 // nanoseconds from one acquisition to the next
}

var servers = []server{
	{ // github.com/dreamerlzl/classic_lock_test at 923381bc; the median of four runs.
		name: "xeon-2x36", cpus: 72, sockets: 2, miss: 45, remote: 128, pause: 4,
		settings: "hold=10ns think=30ns place=scatter", reference: "mcs", threads: []int{2, 4, 8, 16, 32, 48},
		times: map[string][]float64{
			"tas":    {250.8, 324.8, 693.0, 1289.3, 3221.5, 4312.8},
			"ttas":   {378.1, 412.3, 723.8, 1348.2, 2194.5, 3411.3},
			"ticket": {202.3, 270.0, 355.9, 503.4, 698.8, 707.9},
			"mcs":    {373.4, 262.6, 252.6, 251.4, 230.4, 264.1},
		},
	},
	{ // github.com/apana03/lockbench at 281dd1bf, on two Xeon E5-2650L v3.
		name: "xeon-2x24", cpus: 48, sockets: 2, miss: 45, remote: 128, pause: 4,
		settings: "hold=0ns think=0ns place=compact", reference: "ticket", threads: []int{2, 4, 8, 16, 32},
		onCPUs: map[int]string{16: "0-11,24-27", 32: "0-19,24-35"},
		times: map[string][]float64{
			"tas":    {44.7, 157.8, 375.1, 754.9, 1325.9},
			"ttas":   {47.7, 150.8, 242.7, 384.3, 543.5},
			"ticket": {157.4, 353.9, 500.2, 620.2, 781.9},
		},
	},
	{ // The same source, on a Graviton2.
		name: "graviton2-empty", cpus: 16, sockets: 1, miss: 47, remote: 47, pause: 1,
		settings: "hold=0ns think=0ns place=compact", reference: "ticket", threads: []int{2, 4, 8},
		times: map[string][]float64{
			"tas":    {43.9, 161.1, 336.2},
			"ttas":   {37.3, 52.1, 88.4},
			"ticket": {97.4, 150.5, 253.7},
		},
	},
	{ // Travis Downs, github.com/travisdowns/concurrency-hierarchy-bench at 1b3f7f8c.
		name: "graviton2-counter", cpus: 16, sockets: 1, miss: 47, remote: 47, pause: 1,
		settings: "hold=0ns think=0ns place=compact", reference: "ticket", threads: []int{2, 4, 8, 16},
		times: map[string][]float64{
			"ttas":   {50.9, 82.4, 128.4, 198.1},
			"ticket": {132.8, 170.4, 249.4, 427.6},
		},
	},
	{ // Waiman Long, linux-kernel list, 17 April 2014, [PATCH v9 13/19]; on one socket.
		name: "westmere-compact", cpus: 40, sockets: 4, miss: 55, remote: 150, pause: 4,
		settings: "hold=7ns think=7ns place=compact", reference: "qspinlock", threads: []int{2, 4, 8},
		times: map[string][]float64{
			"ticket":    {89.0, 141.4, 192.3},
			"qspinlock": {108.2, 140.9, 139.1},
		},
	},
	{ // The same source, with a thread on each socket.
		name: "westmere-scatter", cpus: 40, sockets: 4, miss: 55, remote: 150, pause: 4,
		settings: "hold=7ns think=7ns place=scatter", reference: "qspinlock", threads: []int{2, 3, 4},
		times: map[string][]float64{
			"ticket":    {460.3, 729.3, 1077.8},
			"qspinlock": {103.4, 805.8, 525.4},
		},
	},
}

// simulated returns the server's times as sim-2socket gives them, with the server's layout and latencies.
func (s server) simulated(t *testing.T, seed int) map[string][]float64 {
	machine := machineFile(t, strings.NewReplacer(
		"cpus = 64", fmt.Sprint("cpus = ", s.cpus), "clusters = 2", fmt.Sprint("clusters = ", s.sockets),
		`"40ns"`, fmt.Sprintf(`"%dns"`, s.miss),
		`"130ns"`, fmt.Sprintf(`"%dns"`, s.remote),
		`"20ns"`, fmt.Sprintf(`"%dns"`, s.pause),
	).Replace(string(builtIn("sim-2socket"))))
	times := map[string][]float64{}
	for lock := range s.times {
		for _, threads := range s.threads {
			settings := fmt.Sprintf("%s threads=%d duration=1ms seed=%d", s.settings, threads, seed)
			if cpus, unusual := s.onCPUs[threads]; unusual {
				settings += " cpus=" + cpus
			}
			times[lock] = append(times[lock], timeOf(figuresOf(t, machine, lock, "%s", settings)))
		}
	}
	return times
}

// factors holds errors, each as the logarithm of the larger figure over the smaller.
type factors []float64

func (f *factors) add(ours, actual float64) { *f = append(*f, math.Abs(math.Log(ours/actual))) }

func (f factors) mean() float64 {
	sum := 0.0
	for _, factor := range f {
		sum += factor
	}
	return math.Exp(sum / float64(len(f)))
}

type score struct {
	ratios, times  factors
	pairs, inOrder int
}

func (c *score) add(s server, ours map[string][]float64) {
	locks, last := slices.Sorted(maps.Keys(ours)), len(s.threads)-1
	for n, a := range locks {
		if a != s.reference {
			c.ratios.add(ours[a][last]/ours[s.reference][last], s.times[a][last]/s.times[s.reference][last])
		}
		for i, actual := range s.times[a] {
			c.times.add(ours[a][i], actual)
			for _, b := range locks[:n] {
				if other := s.times[b][i]; max(actual, other) > 1.2*min(actual, other) {
					c.pairs++
					if actual < other == (ours[a][i] < ours[b][i]) {
						c.inOrder++
					}
				}
			}
		}
	}
}

func (c *score) String() string {
	return fmt.Sprintf("ratio error %.2f× (worst %.1f×), time error %.2f×, %d of %d pairs in order",
		c.ratios.mean(), math.Exp(slices.Max(c.ratios)), c.times.mean(), c.inOrder, c.pairs)
}

// The rules for directories in coherence.go were chosen with these servers in view, so the score is fitted. To
// estimate the error elsewhere, each kind of hardware was left out in turn, and the best of 96 variants of the rules
// was chosen on the other three. The ratio error on the omitted kind ran from 1.12× (Graviton2) to 2.49× (Westmere).
func TestLongScoreAgainstRealServers(t *testing.T) {
	slowtest.Long(t)
	byServer := make([]score, len(servers))
	for seed := 1; seed <= 5; seed++ {
		var all score
		for i, s := range servers {
			ours := s.simulated(t, seed)
			all.add(s, ours)
			byServer[i].add(s, ours)
		}
		t.Logf("seed %d: %v", seed, &all)
		if all.ratios.mean() > 1.5 || all.inOrder*100 < 80*all.pairs {
			t.Error("want a ratio error of at most 1.5×, and 80% of pairs in order")
		}
	}
	for i, s := range servers {
		t.Logf("%s: %v", s.name, &byServer[i])
	}
}

func TestWithNoThinkTimeTTASFallsBehindMCS(t *testing.T) {
	const saturated = "threads=32 think=0 place=scatter duration=500us"
	ttas := timeOf(figuresOf(t, "sim-2socket", "ttas", saturated))
	mcs := timeOf(figuresOf(t, "sim-2socket", "mcs", saturated))
	if ttas < 1.2*mcs {
		t.Errorf("ttas takes %.0f ns, and mcs %.0f ns", ttas, mcs)
	}
}
