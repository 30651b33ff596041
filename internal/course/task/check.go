package task

import (
	"context"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/preflight"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
)

// Checked is a student's code, as far as it has been judged without timing it.
type Checked struct {
	Judgment
	Lock experiment.LockChoice
	// Verified is what verify found last. If that is a failure, it was also the first.
	Verified *explore.Result
	// Claims has a mark for each of the task's claims, as far as they have been judged.
	Claims []Mark
	// Blamed are the lines that Detail names, unless a schedule shows them.
	Blamed []usercode.Line
}

// Check compiles the code, verifies it, and holds it to the rules. An error is the context's.
func (c *Code) Check(ctx context.Context, source string) (Checked, error) {
	if strings.TrimSpace(source) == "" {
		return Checked{Judgment: Judgment{Mark: Missing, Detail: "there is no code in " + c.File}}, nil
	}
	subjects, err := c.compileSafely(ctx, source)
	if ctx.Err() != nil {
		return Checked{}, ctx.Err()
	}
	if err != nil {
		judgment := Judgment{Mark: Failed, Stage: Compiling, Detail: err.Error()}
		return Checked{Judgment: judgment, Blamed: usercode.Blamed(err)}, nil
	}
	checked := Checked{Judgment: Judgment{Mark: Passed}, Lock: subjects[0]}
	if broken := c.wrongShape(checked.Lock.Own); broken != "" {
		checked.Judgment = Judgment{Mark: Failed, Stage: Rules, Detail: broken}
		return checked, nil
	}
	for _, subject := range subjects {
		found, err := explore.Verify(ctx, subject, c.bounds())
		judgment, blamed := c.judgeVerdict(found, err)
		if checked.add(judgment, blamed) || checked.Mark == Passed {
			checked.Verified = &found
		}
		if checked.Mark == Failed {
			return checked, ctx.Err()
		}
	}
	if checked.Mark == Passed {
		c.observe(ctx, subjects, &checked)
	}
	return checked, ctx.Err()
}

func (c *Code) compileSafely(ctx context.Context, source string) ([]experiment.LockChoice, error) {
	all, err := c.filesWith(source)
	if err == nil {
		err = preflight.OfText(ctx, all...)
	}
	if err != nil {
		return nil, err
	}
	return c.Compile(ctx, source)
}

// bounds count states and schedules, and not seconds, so that every computer gives the same mark.
func (c *Code) bounds() explore.Options {
	if !c.HasTests() {
		// A schedule that starves a thread turns up long before that. Showing that there is none can take seconds.
		const endlessStates = 120_000
		return explore.Options{Rounds: c.Rounds, EndlessStates: endlessStates}
	}
	// A test that is too large to search cannot pass, so there is little use in sampling it for long.
	const samples = 400
	return explore.Options{Samples: samples, AllowLeaks: true}
}

// add marks the next claim, and reports whether that has changed the mark of the whole. The first
// failure decides, and otherwise the first doubt.
func (c *Checked) add(j Judgment, blamed []usercode.Line) (decides bool) {
	c.Claims = append(c.Claims, j.Mark)
	gravity := []Mark{Passed, Undecided, Failed}
	if slices.Index(gravity, j.Mark) <= slices.Index(gravity, c.Mark) {
		return false
	}
	c.Judgment, c.Blamed = j, blamed
	return true
}

func (c *Code) judgeVerdict(found explore.Result, err error) (Judgment, []usercode.Line) {
	about := []usercode.Line{{File: found.About.File, Number: found.About.Line}}
	switch {
	case err != nil:
		return Judgment{Mark: Failed, Stage: Verifying, Detail: err.Error()}, usercode.Blamed(err)
	case found.Verdict == explore.Undecided && c.HasTests() && found.About.File == "":
		// The advice of verify is for the author of the test.
		const tooMany = "the checker found nothing wrong, but could not try every schedule of this code. " +
			"Leave out what is not needed, such as pauses, counts of failed tries or goroutines of your own"
		return Judgment{Mark: Undecided, Stage: Verifying, Detail: tooMany}, nil
	case found.Verdict == explore.Undecided:
		return Judgment{Mark: Undecided, Stage: Verifying, Detail: found.Detail}, about
	case found.Verdict == explore.Unchecked, found.Verdict == explore.Failed:
		return Judgment{Mark: Failed, Stage: Verifying, Detail: found.Detail}, about
	case found.Verdict != explore.Holds:
		return Judgment{Mark: Failed, Stage: Verifying, Detail: string(found.Verdict) + ": " + found.Detail}, about
	case c.has(Fair) && found.Starves != nil && *found.Starves:
		const starves = "a thread can starve: " +
			"there is a schedule in which it keeps trying, and others overtake it for ever"
		return Judgment{Mark: Failed, Stage: Rules, Detail: starves}, nil
	case c.has(Recycles) && found.NewNodeAt != "":
		return Judgment{Mark: Failed, Stage: Rules, Detail: found.NewNodeAt + " makes a node, and only New may"}, about
	}
	return Judgment{Mark: Passed}, nil
}

var markOfVerdict = map[explore.Verdict]Mark{
	explore.Holds:     Passed,
	explore.Failed:    Failed,
	explore.Undecided: Undecided,
}

// observe holds code that is correct to the rules about what it does.
func (c *Code) observe(ctx context.Context, subjects []experiment.LockChoice, checked *Checked) {
	observations, err := explore.Observe(ctx, subjects, c.demands())
	if err != nil {
		checked.add(Judgment{Mark: Undecided, Stage: Rules, Detail: err.Error()}, usercode.Blamed(err))
	}
	for _, seen := range observations {
		judgment := Judgment{Mark: markOfVerdict[seen.Verdict], Stage: Rules, Detail: seen.Detail}
		checked.add(judgment, []usercode.Line{{File: seen.At.File, Number: seen.At.Line}})
	}
}
