package verdict

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/runner/experiment"
)

// Answer is what a report starts with: which lock to use and why, or why there is no such answer.
// Its first note can stand alone.
func (m Medium) Answer(a arrange.Set) doc.Notes {
	switch len(a.Points) {
	case 0:
		return nil
	case 1:
		return m.pointAnswer(a.Points[0])
	}
	if a.HasRate() {
		return m.responseSweepAnswer(a.Where(experiment.Settings.HasRate))
	}
	return slices.Concat(m.sweepAnswer(a), m.stripeGains(a))
}

// Further has the advice that only a full report has room for.
func (m Medium) Further(a arrange.Set) (notes doc.Notes) {
	if a.HasRate() {
		return m.forGoPrograms(a)
	}
	if len(a.Points) != 1 {
		return slices.Concat(sweepTradeOff(a), m.withoutALock(a), m.forGoPrograms(a))
	}
	p := a.Points[0]
	if f, found := fieldAt(p); found && Compared(p) {
		if p.Threads > 1 {
			notes = append(notes, doc.Noted("Long waits", theme.Good, tailCost(p, f.pick())))
		}
		notes = append(notes, doc.Noted("What could change the answer", theme.Good, m.whatWouldChange(p, f)))
	}
	return slices.Concat(notes, m.withoutALock(a), m.forGoPrograms(a))
}

// Findings are the answer and all that follows from it.
func (m Medium) Findings(a arrange.Set) doc.Notes { return append(m.Answer(a), m.Further(a)...) }

// headline makes the first note of an answer.
func headline(lead, text string) doc.Note { return doc.Noted(lead, theme.Good|theme.Strong, text) }

// speedOf gives an entry's rate, with what it was measured under.
func speedOf(e arrange.Entry) string {
	text := units.Rate(e.Rate()) + " with " + words.Plural(e.Threads, e.Contender())
	if e.Simulated {
		text += " (simulated)"
	}
	return text
}

func (m Medium) pointAnswer(p arrange.Point) doc.Notes {
	sound := p.Entries.Where(isSound)
	switch {
	case len(sound) == 0:
		return withoutSoundLock(p)
	case p.HasRate():
		return m.responseAnswer(p, sound)
	case len(sound) == 1:
		return loneAnswer(p, sound[0])
	case !p.Workload.UsesLock():
		why := "the " + string(p.Workload) + " workload takes no lock, so these results differ only by noise."
		return doc.Notes{headline("No ranking", why)}
	case !Compared(p):
		return m.unranked(sound)
	}
	f, found := fieldAt(p)
	if !found {
		return noneSuits(contendersAt(p))
	}
	pick := f.pick()
	notes := doc.Notes{headline("Use "+pick.ID, speedOf(pick)+". "+whyPick(p, f, pick)+caveatOf(pick))}
	if p.Threads > 1 {
		notes = append(notes, doc.Note{Text: pick.ID + " " + fairnessCost(p, pick)})
	}
	return append(notes, passedOver(p, pick)...)
}

func noneSuits(unfit arrange.Entries) doc.Notes {
	why := strings.Join(ruledOut(unfit), "; ") + "."
	return doc.Notes{doc.Noted("No lock here can be recommended", theme.Caution, why)}
}

func whyPick(p arrange.Point, f field, pick arrange.Entry) string {
	doubt := ""
	if len(f.unresolved) > 0 {
		doubt = " The rounds were too noisy to rule out " + f.unresolved.Names() + "."
	}
	switch {
	case pick != f.fastest && isFair(pick) && !isFair(f.fastest):
		return "It is within 5% of " + f.fastest.ID + ", and is fair." + doubt
	case pick != f.fastest:
		return "It is within 5% of " + f.fastest.ID + ", and its long waits are shorter." + doubt
	case len(f.tied) == 1:
		return f.tied.Names() + " is within 5% of it." + doubt
	case len(f.tied) > 1:
		return f.tied.Names() + " are within 5% of it." + doubt
	case doubt != "":
		return strings.TrimSpace(doubt)
	case len(f.slower) == 0:
		return "It is the only lock here that suits."
	case pick != contendersAt(p)[0]:
		next := f.slower[0]
		return "Of the locks that suit, " + next.ID + " is next, at " + timesOf(next, pick) + " its speed."
	}
	return "It is the fastest; " + f.slower[0].ID + " is next, at " + timesOf(f.slower[0], pick) + "."
}

// passedOver gives the locks that are faster than the pick and no candidates, each with its condition.
func passedOver(p arrange.Point, pick arrange.Entry) doc.Notes {
	ahead := contendersAt(p).Where(func(e arrange.Entry) bool { return !isFit(e) && e.Rate() > pick.Rate() })
	switch len(ahead) {
	case 0:
		return nil
	case 1:
		e := ahead[0]
		return doc.Notes{{Text: fmt.Sprintf("%s gave %s that speed, but it %s.", e.ID, timesOf(e, pick), unfitness(e))}}
	}
	return doc.Notes{{Text: "Faster, but ruled out: " + strings.Join(ruledOut(ahead), "; ") + "."}}
}

// loneAnswer describes the one lock that there is to speak of.
func loneAnswer(p arrange.Point, e arrange.Entry) doc.Notes {
	text := speedOf(e) + "."
	if p.Threads > 1 && p.Workload.UsesLock() {
		text += " It " + fairnessText(e.Result) + "."
	}
	if !isFit(e) {
		text += " It " + unfitness(e) + "."
	}
	return doc.Notes{headline(e.ID, text)}
}

// withoutSoundLock is empty if nothing ran well, since the notes then say what happened.
func withoutSoundLock(p arrange.Point) doc.Notes {
	lockFree := p.Entries.Where(func(e arrange.Entry) bool { return !e.Kind().IsLock && OutcomeOf(e.Result) == Ran })
	if len(lockFree) == 0 {
		return nil
	}
	fastest := lockFree.ByRank(arrange.Entry.Deciding)[0]
	if fastest.Response != nil {
		return doc.Notes{headline(fastest.ID, responseOf(fastest)+", without a lock.")}
	}
	return doc.Notes{headline(fastest.ID, speedOf(fastest)+", without a lock.")}
}

// unranked explains a comparison that names no winner for want of rounds.
func (m Medium) unranked(sound arrange.Entries) doc.Notes {
	reason := "there are too few rounds to tell a difference from noise; it takes " +
		m.setting(experiment.SettingRepeat, "5") + " or more."
	if slices.ContainsFunc(sound, func(e arrange.Entry) bool { return e.Rank != nil }) {
		reason = "the comparison did not finish."
	}
	return doc.Notes{doc.Noted("No ranking", theme.Caution, reason)}
}

// placementOfCode is the nanoseconds by which two copies of one loop can differ.
const placementOfCode = 1.5

func (m Medium) whatWouldChange(p arrange.Point, f field) string {
	best := f.fastest
	causes := otherStates(p, best)
	switch {
	case best.Simulated:
		causes = append(causes, "real hardware, since these figures come from a model")
	case best.Warns(experiment.WarnBusyMachine, experiment.WarnSteal, experiment.WarnCPUQuota):
		causes = append(causes, "a machine with nothing else on it")
	}
	if len(f.slower) > 0 && !best.Simulated {
		if gap := 1e9/f.slower[0].Rate() - 1e9/best.Rate(); gap < placementOfCode {
			causes = append(causes, fmt.Sprintf(
				"another build, since %s is only %.1fns behind, and code alignment can be worth as much",
				f.slower[0].ID, gap))
		}
	}
	if len(f.unresolved) > 0 {
		repeat := m.setting(experiment.SettingRepeat, strconv.Itoa(min(4*len(best.Rounds), 1000)))
		duration := m.setting(experiment.SettingDuration, units.ExactTime(p.Duration))
		causes = append(causes, "more rounds, as with "+repeat+" and "+duration)
	}
	if best.Warns(experiment.WarnOversubscribed) {
		causes = append(causes, "a CPU for each thread")
	}
	settings := slices.DeleteFunc(arrange.Notable(p.Settings), func(s experiment.Setting) bool { return !s.Sweeps })
	causes = append(causes, "settings other than "+arrange.Describe(p.Settings, settings))
	return strings.Join(causes, "; ") + "."
}

// otherStates names the states of a machine that changed in which another candidate was faster.
func otherStates(p arrange.Point, best arrange.Entry) (causes []string) {
	for n := 1; n < len(best.States); n++ {
		inState := func(e arrange.Entry) experiment.State { return e.States[n] }
		leader, state := candidatesAt(p).ByRank(inState)[0], best.States[n]
		isTied := state.Standing == nil || *state.Standing == experiment.StandingTied
		if leader == best || isTied || inState(leader).OpsPerSec == 0 {
			continue
		}
		cause := "the machine itself"
		if *state.Standing == experiment.StandingUnresolved {
			cause = "perhaps the machine itself"
		}
		ratio := metric.Ratio.Format(state.OpsPerSec / inState(leader).OpsPerSec)
		causes = append(causes,
			fmt.Sprintf("%s (%s, %s gave %s the speed of %s)", cause, StateName(state, n), best.ID, ratio, leader.ID))
	}
	return causes
}

// StateName says when a machine that changed was in its n-th state.
func StateName(state experiment.State, n int) string {
	if state.LineCost == nil {
		return fmt.Sprintf("in state %d", n+1)
	}
	return "while a cache line took " + metric.Time.Format(*state.LineCost)
}
