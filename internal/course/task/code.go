package task

import (
	"context"
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/system/files/textfile"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/internal/usercode/preflight"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
)

// Code asks for a lock, in a file of Go. It is only ever interpreted.
type Code struct {
	File, Starter string
	// Harness, if set, is the teacher's file with the lock to judge, which calls the student's code.
	Harness string
	Rules   []Rule
	Rounds  int // for verify; 0 for its own choice
}

// Rule is something that a lock must have, or may use.
type Rule string

// The rules.
const (
	Timeout  Rule = "timeout"
	Readers  Rule = "readers"
	Nodes    Rule = "nodes"
	MaySleep Rule = "may-sleep"
	Fair     Rule = "fair"
	Recycles Rule = "recycles"
)

// AllRules lists the rules that a code task can set.
var AllRules = []Rule{Timeout, Readers, Nodes, MaySleep, Fair, Recycles}

// Claim says what verify has to find.
func (c *Code) Claim() string {
	claim := "No schedule that verify tries can break it."
	if c.has(Fair) {
		claim = "No schedule that verify tries can break it, or starve a thread."
	}
	if c.has(Recycles) {
		claim += " Only New makes nodes."
	}
	return claim
}

const (
	// LongestSource is the limit of a student's file, in bytes.
	LongestSource = 64 << 10
	// HarnessFile is what messages call a harness.
	HarnessFile = "harness.go"
)

// Fetch returns the student's file in the current folder. If there is none, it writes the starter.
func (c *Code) Fetch(watched load.Texts) (source string, isNew bool, err error) {
	// The line keeps the file out of any Go package that the folder holds.
	err = files.Create(c.File, []byte("//go:build ignore\n\n"+c.Starter))
	isNew = err == nil
	watched.Look(c.File) // before reading, so that no save goes unseen
	if !isNew && !errors.Is(err, fs.ErrExist) {
		return "", false, fmt.Errorf("%w; start locklab in a folder that you can write to", err)
	}
	if !files.IsFile(c.File) {
		return "", false, fmt.Errorf("%s is not a file; start locklab in another folder", c.File)
	}
	text, _, err := textfile.Read(c.File, LongestSource)
	return string(text), isNew, err
}

// Placeholder stands for the student's lock until there is one.
func (c *Code) Placeholder() experiment.LockChoice {
	return experiment.LockChoice{
		Lock: c.File,
		Own:  &usercode.Lock{Name: c.File, Path: c.File, Timed: c.has(Timeout), Reads: c.has(Readers)},
	}
}

func (c *Code) has(rule Rule) bool { return slices.Contains(c.Rules, rule) }

// Checked is a student's lock, as far as it has been judged without timing it.
type Checked struct {
	Judgment
	Lock     experiment.LockChoice
	Verified *explore.Result
	// Blamed are the lines that Detail names, unless a schedule shows them.
	Blamed []usercode.Line
}

// Check compiles a lock, holds it to the rules, and verifies it. An error is the context's.
func (c *Code) Check(ctx context.Context, source string) (Checked, error) {
	if strings.TrimSpace(source) == "" {
		return Checked{Judgment: Judgment{Mark: Missing, Detail: "there is no code in " + c.File}}, nil
	}
	lock, err := c.compile(ctx, source)
	if ctx.Err() != nil {
		return Checked{}, ctx.Err()
	}
	if err != nil {
		judgment := Judgment{Mark: Failed, Stage: Compiling, Detail: err.Error()}
		return Checked{Judgment: judgment, Blamed: usercode.Blamed(err)}, nil
	}
	checked := Checked{Lock: experiment.LockChoice{Lock: c.File, Own: lock}}
	if broken := c.brokenRule(lock); broken != "" {
		checked.Judgment = Judgment{Mark: Failed, Stage: Rules, Detail: broken}
		return checked, nil
	}
	found, err := explore.Verify(ctx, checked.Lock, explore.Options{Rounds: c.Rounds})
	if ctx.Err() != nil {
		return checked, ctx.Err()
	}
	checked.Verified = &found
	checked.Judgment = Judgment{Mark: Failed, Stage: Verifying, Detail: string(found.Verdict) + ": " + found.Detail}
	about := []usercode.Line{{File: found.About.File, Number: found.About.Line}}
	if found.Verdict != explore.Holds {
		checked.Blamed = about
	}
	switch {
	case err != nil:
		checked.Detail, checked.Blamed = err.Error(), usercode.Blamed(err)
	case found.Verdict == explore.Holds && c.has(Fair) && found.Starves != nil && *found.Starves:
		checked.Stage = Rules
		checked.Detail = "a thread can starve: " +
			"there is a schedule in which it keeps trying, and others overtake it for ever"
	case found.Verdict == explore.Holds && c.has(Recycles) && found.NewNodeAt != "":
		checked.Stage, checked.Detail = Rules, found.NewNodeAt+" makes a node, and only New may"
		checked.Blamed = about
	case found.Verdict == explore.Holds:
		checked.Mark, checked.Detail = Passed, ""
	case found.Verdict == explore.Undecided:
		checked.Mark, checked.Detail = Undecided, found.Detail
	case found.Verdict == explore.Unchecked:
		checked.Detail = found.Detail
	}
	return checked, nil
}

func (c *Code) compile(ctx context.Context, source string) (*usercode.Lock, error) {
	if len(source) > LongestSource {
		return nil, fmt.Errorf("%s has more than %d KiB", c.File, LongestSource>>10)
	}
	all := []usercode.File{{Name: c.File, Text: source}}
	if c.Harness != "" {
		if err := c.leavesTheHarnessAlone(source); err != nil {
			return nil, err
		}
		all = slices.Insert(all, 0, usercode.File{Name: HarnessFile, Text: c.Harness})
	}
	if err := preflight.OfText(ctx, all...); err != nil {
		return nil, err
	}
	lock, err := load.ReadText(ctx, all...)
	if _, several := errors.AsType[load.Several](err); several {
		return nil, errors.New(c.File + " has several locks; call the one to be judged Lock")
	}
	return lock, err
}

// leavesTheHarnessAlone refuses a file that would change what the harness means.
func (c *Code) leavesTheHarnessAlone(source string) error {
	theirs, _ := parser.ParseFile(token.NewFileSet(), "", source, 0) // the loader reports mistakes
	ours, _ := parser.ParseFile(token.NewFileSet(), "", c.Harness, 0)
	if theirs.Name.Name != "" && theirs.Name.Name != ours.Name.Name {
		return fmt.Errorf("%s must be in package %s", c.File, ours.Name.Name)
	}
	if theirs.Scope == nil {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(theirs.Scope.Objects)) {
		isBuiltIn := slices.Contains([]string{"panic", "true", "false", "nil", "new", "make"}, name)
		if ours.Scope.Lookup(name) != nil || isBuiltIn {
			return fmt.Errorf("%s gives %s a new meaning, and the harness needs that name; choose another",
				c.File, name)
		}
	}
	return nil
}

func (c *Code) brokenRule(lock *usercode.Lock) string {
	switch {
	case lock.Sleeps && !c.has(MaySleep):
		return "it uses a lock from package sync, or a channel. Those are locks already: build yours from sync/atomic"
	case c.has(Timeout) && (!lock.Timed || lock.TimedByContext):
		return "it needs the method TryLockFor, which takes a time.Duration and returns a bool"
	case c.has(Readers) && !lock.Reads:
		return "it needs the methods RLock and RUnlock"
	case c.has(Nodes) && (!lock.TakesNode || lock.Counts):
		return "it must not know how many threads there are. " +
			"Let New take nothing, and have each thread pass its own node to Lock and Unlock"
	}
	return ""
}
