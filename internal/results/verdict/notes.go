package verdict

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/shell"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/runner/experiment"
)

// Remark is a note on something that went wrong or is doubtful.
type Remark struct {
	doc.Note
	// Brief says it in few enough words for a status line.
	Brief string
	// Grave marks one without which a reader would be misled.
	Grave bool
	// IsOutcome says that the note's lead is an Outcome, without which Brief is not whole.
	IsOutcome bool
}

// Headline is Brief for a line that does not show the note's lead.
func (r Remark) Headline() string {
	if r.IsOutcome {
		return r.Lead + ": " + r.Brief
	}
	return r.Brief
}

// Remarks is a list of remarks, the gravest first.
type Remarks []Remark

// Notes returns the remarks in full.
func (all Remarks) Notes() (notes doc.Notes) {
	for _, remark := range all {
		notes = append(notes, remark.Note)
	}
	return notes
}

// Remarks say what went wrong and what is doubtful, the gravest first and each kind once.
func (m Medium) Remarks(a arrange.Set) (all Remarks) {
	ending := func(outcome Outcome) arrange.Entries {
		return a.Entries().Where(func(e arrange.Entry) bool { return OutcomeOf(e.Result) == outcome })
	}
	for _, outcome := range []Outcome{Violated, Failed, Stalled, TooShort, Skipped} {
		for _, lock := range ending(outcome).ByLock() {
			what := m.explain(a, lock[0], outcome)
			sentence := what + blame(lock[0], outcome)
			if len(lock) > 1 {
				sentence += fmt.Sprintf(" (also at %d more of its settings)", len(lock)-1)
			}
			brief := what
			if outcome == Skipped {
				brief = lock[0].ID + " cannot run with these settings"
			}
			note := doc.Noted(string(outcome), outcome.Role(), sentence)
			all = append(all, Remark{Note: note, Brief: brief, Grave: true, IsOutcome: true})
		}
	}
	if unfinished := len(ending(Partial)) + len(ending(NotRun)); unfinished > 0 {
		sentence := fmt.Sprintf("%d of %d results are unfinished; those marked partial have fewer rounds",
			unfinished, len(a.Entries()))
		lead := "interrupted"
		if m.Screen {
			lead = "unfinished" // the run may still be under way
		}
		note := doc.Noted(lead, theme.Caution, sentence)
		all = append(all, Remark{Note: note, Brief: "Some results are unfinished", Grave: true})
	}
	var warnings []experiment.Warning
	for _, e := range a.Entries() {
		warnings = append(warnings, e.Warnings...)
	}
	return slices.Concat(all, unseenFlaws(a), m.mixedSchedulers(a), m.warnings(a), m.fewSlices(a), hiddenUnfairness(a),
		OnTheComputer(warnings))
}

// traitsOfComputer are the codes whose notes describe the computer, in the order in which they are told.
var traitsOfComputer = []experiment.WarningCode{
	experiment.WarnUnpinned, experiment.WarnMixedCores, experiment.WarnCoarseClock,
}

// IsOfTheComputer reports whether a warning is a note that every run on its computer has, as on a Mac.
func IsOfTheComputer(w experiment.Warning) bool {
	return w.Severity == experiment.SeverityNote && slices.Contains(traitsOfComputer, w.Code)
}

// OnTheComputer joins those notes into one remark at most. Nothing can be done about them, so it has no colour.
func OnTheComputer(warnings []experiment.Warning) Remarks {
	var notes []experiment.Warning
	var texts []string
	for _, code := range traitsOfComputer {
		isIt := func(w experiment.Warning) bool { return w.Code == code && IsOfTheComputer(w) }
		if i := slices.IndexFunc(warnings, isIt); i >= 0 {
			notes, texts = append(notes, warnings[i]), append(texts, warnings[i].Text)
		}
	}
	if notes == nil {
		return nil
	}
	brief := onScreen[notes[0].Code].brief
	if notes[0].Code == experiment.WarnUnpinned {
		brief = "The system chooses each thread's CPU"
	}
	return Remarks{{Note: doc.Noted(LeadOf(notes[0]), theme.Plain, strings.Join(texts, "; ")), Brief: brief}}
}

func (m Medium) explain(a arrange.Set, e arrange.Entry, outcome Outcome) string {
	// A violation does not start with the name, since "none broke it" would say the opposite.
	switch lock := a.Locate(e); {
	case outcome == Skipped || outcome == Failed:
		return about(a, e, e.Reason)
	case outcome == TooShort:
		longer := m.setting(experiment.SettingDuration, "")
		return lock + " had rounds too short for its hold and think times; a longer " + longer + " shows its speed"
	case outcome == Stalled && e.StalledRounds != nil && *e.StalledRounds < len(e.Rounds):
		return lock + " made no progress in the second half of most rounds"
	case outcome == Stalled:
		return lock + " made no progress in the second half of any round"
	case e.Violations != nil && *e.Violations > 0:
		return "under " + lock + ", mutual exclusion broke " + words.Times(*e.Violations)
	default:
		return "under " + lock + ", the workload came to a wrong answer"
	}
}

// blame says whose bug a violation or a stall is. It is empty, or starts with a semicolon.
func blame(e arrange.Entry, outcome Outcome) string {
	switch {
	case outcome != Violated && outcome != Stalled:
	case e.Broken:
		return "; that lock is broken on purpose"
	case e.Kind().FromFile:
		return "; 'locklab verify " + shell.Quote(e.Own.Path) + "' may show why"
	case outcome == Violated:
		return "; that lock should be correct, so this is a bug in locklab or in the machine"
	}
	return ""
}

// about puts an entry's name before a sentence that does not start with it.
func about(a arrange.Set, e arrange.Entry, sentence string) string {
	if strings.HasPrefix(sentence, e.Lock+" ") || strings.HasPrefix(sentence, e.Lock+":") {
		return sentence
	}
	return a.Locate(e) + ": " + sentence
}

// unseenFlaws keeps a good run from being taken as proof that a broken lock works.
func unseenFlaws(a arrange.Set) Remarks {
	var spared arrange.Entries
	for _, lock := range a.Entries().ByLock() {
		failed := lock.Where(func(e arrange.Entry) bool { return OutcomeOf(e.Result).Role() == theme.Bad })
		ran := lock.Where(func(e arrange.Entry) bool { return OutcomeOf(e.Result) == Ran && e.TakesLock() })
		if lock[0].Broken && len(ran) > 0 && len(failed) == 0 {
			spared = append(spared, lock[0])
		}
	}
	if spared == nil {
		return nil
	}
	sentence := "a good run under " + spared.Names() + " proves nothing, and gets no rank; " +
		"'locklab verify " + spared[0].Lock + "' shows the bug"
	note := doc.Noted("BROKEN", theme.Caution, sentence)
	return Remarks{{Note: note, Brief: "A good run of a broken lock proves nothing", Grave: true}}
}

// FairnessLead starts the remark on locks that are fair only by their index over all rounds.
const FairnessLead = "fairness"

// hiddenUnfairness names the locks that are not as fair as their Jain's index says.
func hiddenUnfairness(a arrange.Set) Remarks {
	uneven := a.Entries().Where(func(e arrange.Entry) bool {
		return !e.Violated() && e.Kind().IsLock && isUnfair(e) && *e.Jain >= fairJain
	})
	if len(uneven) == 0 {
		return nil
	}
	inRound := func(e arrange.Entry) float64 { return *cmp.Or(e.RoundJain, e.Jain) }
	worst := slices.MinFunc(uneven, func(a, b arrange.Entry) int { return cmp.Compare(inRound(a), inRound(b)) })
	sentence := a.Locate(worst) + " " + fairnessText(worst.Result)
	if others := uneven.Where(func(e arrange.Entry) bool { return e.ID != worst.ID }); len(others) > 0 {
		sentence += "; the same goes for " + others.Names()
	}
	return Remarks{{Note: doc.Noted(FairnessLead, theme.Caution, sentence), Brief: "A lock is fair only on average"}}
}

type warned struct {
	arrange.Entry
	experiment.Warning
}

// warningKind gathers warnings that say the same but for a figure. Of one that was
// saved without a severity that is not known, so only an equal text joins it.
type warningKind struct {
	code     experiment.WarningCode
	severity experiment.Severity
	text     string
}

// warnings gives one remark for each kind, the most serious first. It quotes the worst
// case, and names the other locks.
func (m Medium) warnings(a arrange.Set) (all Remarks) {
	var kinds []warningKind
	cases, measured := map[warningKind][]warned{}, 0
	for _, e := range a.Entries() {
		if len(e.Rounds) > 0 {
			measured++
		}
		// A machine that changed or was busy explains why the rounds vary.
		isExplained := e.Warns(experiment.WarnMachineChanged, experiment.WarnBusyMachine)
		for _, w := range e.Warnings {
			if w.Code == experiment.WarnUnstable && w.Severity == experiment.SeverityCaution && isExplained {
				continue
			}
			if IsOfTheComputer(w) {
				continue
			}
			if w.Code == experiment.WarnIdleSkew && arrange.Includes(a.Varied, experiment.SettingStripes) {
				continue // one stripe is what the others are compared with
			}
			kind := warningKind{code: w.Code, severity: w.Severity}
			if w.Severity == "" || w.Code == experiment.WarnMachineKnobs {
				kind.text = w.Text
			}
			if cases[kind] == nil {
				kinds = append(kinds, kind)
			}
			cases[kind] = append(cases[kind], warned{e, w})
		}
	}
	mildest := []experiment.Severity{
		experiment.SeverityNote, "", experiment.SeverityCaution, experiment.SeveritySerious,
	}
	slices.SortStableFunc(kinds, func(a, b warningKind) int {
		return slices.Index(mildest, b.severity) - slices.Index(mildest, a.severity)
	})

	const mostOfACode = 12
	said := map[experiment.WarningCode]int{}
	for _, kind := range kinds {
		lead := LeadOf(cases[kind][0].Warning)
		remark := Remark{
			Brief: cmp.Or(onScreen[kind.code].brief, "There is a note on your lock"),
			Grave: kind.severity == experiment.SeveritySerious,
		}
		said[kind.code]++
		switch n := said[kind.code]; {
		case n <= mostOfACode:
			remark.Note = doc.Noted(lead, theme.Caution, m.worstOf(a, cases[kind], measured))
		case n == mostOfACode+1:
			remark.Note = doc.Noted(lead, theme.Caution, "there are more of these; the JSON has them all")
		default:
			continue
		}
		all = append(all, remark)
	}
	return all
}

// LeadOf returns the words before a warning's text.
func LeadOf(w experiment.Warning) string {
	if w.Severity == experiment.SeverityNote {
		return "note (" + string(w.Code) + ")"
	}
	return "warning (" + string(w.Code) + ")"
}

func (m Medium) worstOf(a arrange.Set, all []warned, measured int) string {
	worst := slices.MaxFunc(all, func(a, b warned) int { return cmp.Compare(a.Extent, b.Extent) })
	var others arrange.Entries
	for _, w := range all {
		if w.ID != worst.ID {
			others = append(others, w.Entry)
		}
	}
	text := about(a, worst.Entry, worst.Text)
	switch {
	case len(all) >= measured && !slices.ContainsFunc(all, func(w warned) bool { return w.Text != worst.Text }):
		text = worst.Text
	case len(all) >= measured:
		text += " (similar for all other results)"
	case len(a.Points) > 1 && len(all) > 1:
		text += fmt.Sprintf(" (similar for %d more of the %d results)", len(all)-1, measured)
	case len(others) > 0:
		text += " (similar for " + others.Names() + ")"
	}
	return strings.TrimSuffix(text+"; "+m.remedy(worst), "; ")
}
