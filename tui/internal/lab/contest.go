package lab

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/stats"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

// judgedBlocks are enough to settle standings, and about three seconds' worth.
const judgedBlocks = 24

// contest is the locks under one setup. They take turns in blocks, as in compare.
type contest struct {
	runs   []*lockRun
	judged int // blocks
	blocks int // that every lock has had its turn in

	// set has the latest results, ranked, in the order of runs.
	results []experiment.Result
	set     arrange.Set
	remarks verdict.Remarks
	change  *change // nil unless this setup came from another
}

// newContest takes one job at least. The sparklines go on from an earlier contest's, after
// a mark, if they count the same thing.
func newContest(jobs []experiment.Job, repeat int, earlier *contest, what edit) *contest {
	c := &contest{judged: cmp.Or(repeat, judgedBlocks)}
	var names []string
	for _, job := range jobs {
		names = append(names, job.Lock)
	}
	for i, colour := range theme.Locks(names) {
		c.runs = append(c.runs, newLockRun(jobs[i], colour))
	}
	if earlier != nil {
		c.change = &change{edit: what}
		before := earlier.runs[0].job
		if before.Machine == jobs[0].Machine && before.Workload.Unit() == jobs[0].Workload.Unit() {
			c.goOnFrom(earlier)
		}
	}
	c.judge()
	return c
}

func (c *contest) goOnFrom(earlier *contest) {
	unmatched := slices.Clone(earlier.runs)
	for _, t := range c.runs {
		t.history = earlier.runs[0].history.Blank()
		var before *experiment.Result
		if i := slices.IndexFunc(unmatched, func(old *lockRun) bool { return old.job.Lock == t.job.Lock }); i >= 0 {
			t.history, before = unmatched[i].history, &unmatched[i].result
			earlier := unmatched[i].job
			if t.job.Name == earlier.Name && t.job.Own == earlier.Own && t.job.Settings == earlier.Settings {
				t.breach = unmatched[i].breach // it is the same experiment
			}
			unmatched = slices.Delete(unmatched, i, i+1)
		}
		t.history.Mark()
		c.change.before = append(c.change.before, before)
	}
	// Steps in quick succession are one change.
	const settled = 5 // blocks
	last := earlier.change
	changesAgain := last != nil && earlier.blocks < settled && last.from != "" && last.what == c.change.what
	if changesAgain && last.from != c.change.to {
		c.change.from, c.change.before = last.from, last.before
	}
}

// resume drops what an unfinished block has brought, and returns the jobs to go on with.
func (c *contest) resume() (jobs []experiment.Job) {
	for _, t := range c.runs {
		t.rounds = t.rounds[:max(len(t.rounds)-max(t.turns-c.blocks, 0), 0)] // a skipped lock has had no turns
		t.turns, t.current, t.unplotted = c.blocks, nil, nil
		t.asked, t.askedAt = time.Time{}, 0
		job := t.job
		job.Round = c.blocks // a simulation must not repeat its rounds
		jobs = append(jobs, job)
	}
	return jobs
}

func (c *contest) hear(updates []runner.Update) {
	for _, u := range updates {
		c.runs[u.Index].hear(u)
		if slices.ContainsFunc(c.runs, func(t *lockRun) bool { return t.runs() && len(t.unplotted) == 0 }) {
			continue
		}
		c.blocks++
		samples := mostParts
		for _, t := range c.runs {
			if t.runs() && t.unplotted[0] != nil {
				samples = min(samples, len(t.unplotted[0]))
			}
		}
		for _, t := range c.runs {
			t.plot(samples)
		}
	}
	c.judge()
}

// judge takes whole blocks only, once there is one, so that the rounds pair up.
func (c *contest) judge() {
	c.results = nil
	var lengths []float64
	for _, t := range c.runs {
		rounds := t.rounds
		if c.blocks > 0 {
			rounds = rounds[:max(len(rounds)-len(t.unplotted), 0)]
		}
		t.forgetOldFault(c.judged)
		t.judge(rounds[max(len(rounds)-c.judged, 0):])
		if t.measured() {
			lengths = append(lengths, float64(t.result.Duration))
		}
		c.results = append(c.results, t.result)
	}
	// Results are compared only under equal settings, so all get the usual length.
	for i := 0; i < len(c.results) && lengths != nil; i++ {
		c.results[i].Duration = twoFigures(time.Duration(stats.Median(lengths)))
		c.results[i].Repeat = max(min(c.blocks, c.judged), 1)
	}
	c.alignBlocks()
	runner.Rank(c.results)
	// Every figure on screen comes from the ranked results, so that rows and sentences agree.
	for i, t := range c.runs {
		t.result = c.results[i]
	}
	c.set = arrange.Results(c.results)
	begun := c.point()
	begun.Entries = begun.Entries.Where(func(e arrange.Entry) bool {
		return verdict.OutcomeOf(e.Result) != verdict.NotRun
	})
	c.remarks = medium.Remarks(arrange.Set{Points: []arrange.Point{begun}})
	// The rows show the figure that such a verdict rests on.
	c.remarks = slices.DeleteFunc(c.remarks, func(r verdict.Remark) bool { return r.Lead == verdict.FairnessLead })
	if c.change != nil && (c.blocks <= judgedBlocks || c.change.effects == nil) {
		c.change.measure(c.point().Entries)
	}
}

// alignBlocks pairs the latest rounds with each other, where a lock has missed some turns.
func (c *contest) alignBlocks() {
	most := 0
	for _, r := range c.results {
		most = max(most, len(r.Rounds))
	}
	for i, r := range c.results {
		for block := most - len(r.Rounds); block < most && len(r.Rounds) < most; block++ {
			c.results[i].Blocks = append(c.results[i].Blocks, block)
		}
	}
}

func (c *contest) point() arrange.Point { return c.set.Points[0] }

func twoFigures(d time.Duration) time.Duration {
	unit := time.Duration(1)
	for d/unit >= 100 {
		unit *= 10
	}
	return max(d.Round(unit), time.Microsecond)
}

// edit is what the user did to the setup. It may have no values.
type edit struct{ what, from, to string }

func (e edit) String() string {
	const longest = 16
	if e.from == "" {
		return e.what
	}
	return e.what + " " + text.Cut(e.from, longest) + "→" + text.Cut(e.to, longest)
}

// change is what the latest mark in the sparklines stands for.
type change struct {
	edit
	before  []*experiment.Result // by lock; nil where there is nothing to compare with
	effects []string
}

// measure puts a question mark after an effect that may be noise, or the machine's doing.
func (c *change) measure(after arrange.Entries) {
	c.effects = nil
	for i, before := range c.before {
		d, applies := verdict.DifferenceOf(before, after[i].Result)
		size := d.Size()
		if d.OfTail {
			size = "p99 " + size
		}
		switch name := after[i].Colour.Paint(after[i].ID); {
		case !applies:
		case verdict.OutcomeOf(after[i].Result) == verdict.Stalled:
			c.effects = append(c.effects, name+" stalls")
		case after[i].IsOverloaded():
			c.effects = append(c.effects, name+" is overloaded")
		case d.Sure && !d.MayBeTheMachine(before, after[i].Result):
			c.effects = append(c.effects, name+" "+size)
		default:
			c.effects = append(c.effects, name+" "+theme.Faint.Paint(size+"?"))
		}
	}
}

func (c *change) String() string {
	return strings.TrimSuffix("┊ "+theme.Strong.Paint(c.edit.String())+": "+strings.Join(c.effects, ", "), ": ")
}
