package report

import (
	"bytes"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// madeUpMachine is a host whose rounds have all that can go wrong with real ones.
type madeUpMachine struct {
	runner.Host
	seed   uint64
	random *rand.Rand // for the choice of an experiment
	// speeds has each lock's in each of the machine's two states.
	speeds         map[string][2]float64
	stalls, panics string // the locks that do so
	scatter        float64
	tellsLineCost  bool
	// states and drifts have a value for each lock in each block. So a round does not depend
	// on the order that the runner draws for its block.
	states []int
	drifts []float64
}

var accountLocks = strings.Fields("ttas mcs mutex seqlock clh-nb ticket sharded bad-clh")

func newMadeUpMachine(seed uint64) *madeUpMachine {
	random := rand.New(rand.NewPCG(seed, 22))
	m := &madeUpMachine{
		seed:          seed,
		random:        random,
		speeds:        map[string][2]float64{},
		scatter:       []float64{0.005, 0.03, 0.1, 0.4}[random.IntN(4)],
		tellsLineCost: random.IntN(3) > 0,
	}
	for _, lock := range accountLocks {
		speed := []float64{1, 1.02, 0.95, 0.7, 0.05}[random.IntN(5)]
		m.speeds[lock] = [2]float64{speed, speed * (0.3 + 0.5*random.Float64())}
	}
	const mostBlocks = 100
	switchOdds, state, drift := []int{25, 100, 1e9}[random.IntN(3)], 0, 0.0
	for range mostBlocks * len(accountLocks) {
		if random.IntN(switchOdds) == 0 {
			state = 1 - state
		}
		drift += 0.01 * random.NormFloat64()
		m.states, m.drifts = append(m.states, state), append(m.drifts, drift)
	}
	if seed%4 == 0 {
		m.speeds["seqlock"] = [2]float64{2, 1} // the lock that tempts the advice most
	}
	sometimes := append(slices.Clone(accountLocks), make([]string, 12)...)
	m.stalls, m.panics = sometimes[random.IntN(len(sometimes))], sometimes[random.IntN(len(sometimes))]
	return m
}

func (*madeUpMachine) Info() experiment.Host {
	return experiment.Host{Name: "build-server-17", Model: "Intel(R) Xeon(R) Platinum 8375C CPU @ 2.90GHz", CPUs: 2}
}

func (*madeUpMachine) Topology() topology.Machine {
	all := []topology.CPUSet{{0, 1}}
	return topology.Machine{CPUs: all[0], Cores: []topology.CPUSet{{0}, {1}}, Sockets: all, Nodes: all, LLCs: all}
}

func (m *madeUpMachine) Run(
	_ context.Context, job experiment.Job, _ func(experiment.Snapshot),
) (round experiment.Round, err error) {
	if job.Lock == m.panics && job.Round > 2 {
		return round, usercode.Failure("lock.go:7 panics: worn out")
	}
	turn := job.Round*len(accountLocks) + slices.Index(accountLocks, job.Lock)
	random, state := rand.New(rand.NewPCG(m.seed, uint64(turn))), m.states[turn]
	rate := 4e6 * m.speeds[job.Lock][state] * math.Exp(m.drifts[turn]+m.scatter*random.NormFloat64())
	if random.IntN(15) == 0 {
		rate *= 0.05 + random.Float64()
	}
	round.Stalled = job.Lock == m.stalls && random.IntN(2) == 0
	if round.Stalled {
		rate = 0
	}
	favoured := 0.5
	if job.Lock == "ttas" {
		favoured = 0.9
	}
	round.Elapsed = time.Second
	round.Threads = []experiment.ThreadTally{
		{Acquisitions: uint64(rate * favoured)},
		{Acquisitions: uint64(rate * (1 - favoured))},
	}
	round.Writers.Ended.Add(time.Duration(100+random.IntN(1e5)), 1)
	if m.tellsLineCost {
		round.LineCost = []float64{30, 130}[state]
	}
	return round, nil
}

func compareOn(t *testing.T, m *madeUpMachine) experiment.Record {
	t.Helper()
	var locks []experiment.LockChoice
	for _, i := range m.random.Perm(len(accountLocks))[:2+m.random.IntN(len(accountLocks)-1)] {
		locks = append(locks, experiment.LockChoice{Lock: accountLocks[i]})
	}
	plan := experiment.NewPlan(locks...)
	switch m.seed % 4 {
	case 0:
		plan.Base.Reads = 90
	case 1:
		plan.Base.Patience = 1000
	case 2:
		plan.Base.Repeat = 5 + m.random.IntN(20)
	}
	record, err := runner.Compare(t.Context(), m, must(runner.Prepare(m, must(plan.Specs())...)), nil)
	if err != nil && !errors.As(err, new(usercode.Failure)) {
		t.Fatal(err)
	}
	return record
}

// printedRow is a ranked row as a reader sees it.
type printedRow struct {
	lock        string
	rank, bar   int
	rate, ratio float64
}

var (
	rankedRow   = regexp.MustCompile(`(?m)^(\d+)[=?]? +(\S+) +([\d.]+) ?([kM]?) +([▆▖]*) +(best|<?[\d.]+×)`)
	headline    = regexp.MustCompile(`^Use (\S+): ([\d.]+ ?[kM]?/s)`)
	nextInLine  = regexp.MustCompile(`(\S+) is (?:next|fair), at ([\d.]+)×`)
	namedAsGood = regexp.MustCompile(`(?:Use |; )([a-z-]+)(?::| is fair| is next| has \d)`)
)

func printedRows(table string) (rows []printedRow) {
	for _, m := range rankedRow.FindAllStringSubmatch(table, -1) {
		row := printedRow{lock: m[2], rank: must(strconv.Atoi(m[1])), bar: utf8.RuneCountInString(m[5]), ratio: 1}
		row.rate = must(strconv.ParseFloat(m[3], 64)) * map[string]float64{"": 1, "k": 1e3, "M": 1e6}[m[4]]
		if m[6] != "best" {
			row.ratio = must(strconv.ParseFloat(strings.Trim(m[6], "<×"), 64))
		}
		rows = append(rows, row)
	}
	return rows
}

// isRounded allows for three figures in each rate, and two decimals in their ratio.
func isRounded(printed, ratio float64) bool { return math.Abs(printed-ratio) <= 0.0101+0.011*ratio }

func checkRows(t *testing.T, rows []printedRow, results []experiment.Result) {
	t.Helper()
	ranked := slices.DeleteFunc(slices.Clone(results), func(r experiment.Result) bool { return r.Rank == nil })
	if len(ranked) != len(rows) {
		t.Errorf("%d results have a rank, and %d rows", len(ranked), len(rows))
	}
	for i, row := range rows {
		if !isRounded(row.ratio, row.rate/rows[0].rate) {
			t.Errorf("%s has %v×, and its rate is %v of the best", row.lock, row.ratio, row.rate/rows[0].rate)
		}
		if above := rows[max(i-1, 0)]; row.rate > above.rate || row.rank < above.rank || row.bar > above.bar {
			t.Errorf("%+v stands under %+v", row, above)
		}
	}
}

func checkAdvice(t *testing.T, prose string, rows []printedRow, results []experiment.Result) {
	t.Helper()
	resultOf := func(lock string) experiment.Result {
		return results[slices.IndexFunc(results, func(r experiment.Result) bool { return r.Lock == lock })]
	}
	suits := func(r experiment.Result) bool {
		return r.Rank != nil && (r.Lock != "seqlock" || r.Reads == 0) && (!r.HasPatience() || r.GivesUp())
	}
	for _, named := range namedAsGood.FindAllStringSubmatch(prose, -1) {
		if !suits(resultOf(named[1])) {
			t.Errorf("the advice names %s", named[1])
		}
	}
	use := headline.FindStringSubmatch(prose)
	if use == nil {
		if len(rows) > 1 && slices.ContainsFunc(results, suits) {
			t.Error("the report does not start with a lock to use")
		}
		return
	}
	pick := resultOf(use[1])
	if use[2] != units.Rate(*pick.OpsPerSec) {
		t.Errorf("the answer has %s, and the table %v", use[2], *pick.OpsPerSec)
	}
	beatsPick := func(r experiment.Result) bool { return suits(r) && 0.95**r.OpsPerSec > *pick.OpsPerSec }
	if slices.ContainsFunc(results, beatsPick) {
		t.Errorf("%s lost to another lock that suits", pick.Lock)
	}
	for _, next := range nextInLine.FindAllStringSubmatch(prose, -1) {
		if !isRounded(must(strconv.ParseFloat(next[2], 64)), *resultOf(next[1]).OpsPerSec / *pick.OpsPerSec) {
			t.Errorf("%q is not what the rows give", next[0])
		}
	}
}

// checkFormats wants each ranked lock's one rate in every format, and the same again from the saved file.
func checkFormats(t *testing.T, record experiment.Record, short string) {
	t.Helper()
	for _, format := range []Format{Markdown, HTML, SVG, CSV, JSON} {
		written := string(must(Write(format, View{}, record)))
		for _, r := range record.Results {
			if r.Rank == nil {
				continue
			}
			want := metric.Rate.Short(*r.OpsPerSec)
			if format == CSV || format == JSON {
				want = units.ExactDecimal(*r.OpsPerSec)
			}
			if !strings.Contains(written, want) {
				t.Errorf("%s lacks the %s of %s", format, want, r.Lock)
			}
		}
	}
	reloaded := must(parse(bytes.NewReader(must(Write(JSON, View{}, record)))))
	if again := string(must(WriteAll(Table, View{Width: 80}, reloaded))); again != short {
		t.Errorf("the saved file gives:\n%s", again)
	}
}

func TestEverythingShownTogetherComesFromTheSameRounds(t *testing.T) { checkOneAccount(t, 40) }

func TestLongEverythingShownTogetherComesFromTheSameRounds(t *testing.T) {
	slowtest.Long(t)
	checkOneAccount(t, 500)
}

func checkOneAccount(t *testing.T, seeds uint64) {
	t.Helper()
	met := map[string]int{}
	for seed := range seeds {
		record := compareOn(t, newMadeUpMachine(seed))
		short := string(must(Write(Table, View{Width: 80}, record)))
		rows := printedRows(short)
		if len(record.Results) > 1 {
			checkRows(t, rows, record.Results)
		}
		for _, report := range []string{short, string(must(Write(Table, View{Width: 80, Details: true}, record)))} {
			checkAdvice(t, strings.Join(strings.Fields(report), " "), rows, record.Results)
		}
		checkFormats(t, record, short)
		hasFailures := regexp.MustCompile("FAILED|STALLED|BROKEN").MatchString(short)
		if lines := strings.Count(short, "\n"); lines > screenLines && !hasFailures {
			t.Errorf("the short report has %d lines", lines)
		}
		if t.Failed() {
			t.Fatalf("seed %d:\n%s", seed, short)
		}
		for _, sign := range []string{
			"FAILED", "STALLED", "rates and ranks are", "too noisy", "within 5% of", "safe only for", "cannot time out",
		} {
			met[sign] += min(strings.Count(strings.Join(strings.Fields(short), " "), sign), 1)
		}
	}
	for sign, times := range met {
		if times == 0 && seeds > 100 {
			t.Errorf("no report had %q, so the seeds miss that case", sign)
		}
	}
}
