// Package grading judges students' work again, and adds up their points. It believes nothing in a hand-in but the
// work itself and the names.
//
// [Grader.Read] makes a row for each exercise in each file, and [Class.Judge] marks the rows. [Class.Mark] adds
// the teacher's own marks, and [Class.Students] gathers the rows of each student.
package grading

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/runner"
)

// Grader says what to judge hand-ins against.
type Grader struct {
	Host runner.Host
	// Presets are the teacher's copies. The first with a hand-in's name is used.
	Presets []*presets.Preset
	// Assigned, if any, are the exercises that were set. They come before Presets.
	Assigned []*presets.Preset
	// CurrentRules judges hand-ins of the first format by the course as it is now.
	CurrentRules bool
	TimeLimit    time.Duration // for each step
	// ByStudent gives a row, with an error, to a file such as pia.pdf that may be all that a student sent.
	ByStudent bool
	// IsOneSubmission says that the files are one student's, whatever their names and folders are.
	IsOneSubmission bool
	// Output, if set, is the file that the grades are being written to.
	Output os.FileInfo
}

// Assign sets the lab's exercises, by their names or files.
func (g *Grader) Assign(names []string) error {
	for _, name := range names {
		if name == "" {
			continue // as from a script whose variable is not set
		}
		p, err := presets.Find(name)
		if err != nil {
			return err
		}
		at := slices.IndexFunc(g.Assigned, func(other *presets.Preset) bool { return other.Name == p.Name })
		if at < 0 {
			g.Assigned = append(g.Assigned, p)
		} else if !bytes.Equal(g.Assigned[at].Source(), p.Source()) {
			return fmt.Errorf("--preset: two different exercises are called %s; leave one out", p.Name)
		}
	}
	return nil
}

// Class is all that was handed in.
type Class struct {
	Rows []*Row
	// PassedOver are the files that might have been work, and have no row.
	PassedOver []string
	// Matches are the groups of files with the same source, the smallest first, and then the longest source.
	Matches []Match
	// IsAssigned says that the teacher named the lab's exercises. Otherwise they are those that anyone handed in.
	IsAssigned bool
	// Unfinished are the rows that Judge took out of Rows, because it was stopped before they had all their marks.
	Unfinished []*Row
	// Started is when Judge began.
	Started time.Time

	// lab has a row with no work for each of the lab's exercises, which a student who skipped it gets.
	lab        []*Row
	timeLimit  time.Duration
	roll       *roll // see who
	wasStopped bool
}

// Judge marks every task, and judges identical work only once. After an error, Rows has only those that were
// finished.
func (c *Class) Judge(ctx context.Context, progress func(judged, total int)) error {
	return c.judgeWith(ctx, judgeApart, progress)
}

// judgeFunc answers a request. It fails only if the grading cannot go on.
type judgeFunc func(context.Context, request) (reply, error)

func (c *Class) judgeWith(ctx context.Context, judge judgeFunc, progress func(judged, total int)) error {
	c.Started = time.Now()
	var order []request
	waiting := map[request][]*Step{}
	for _, row := range slices.Concat(c.lab, c.Rows) {
		for i, s := range row.attempts() {
			r := row.exercise.request
			r.Step, r.Work, r.TimeLimit = i, s.Work, c.timeLimit
			r.Work.Hints = 0 // they change no mark
			if s.Answer != "" {
				r.TheirCopy = row.theirCopy
			}
			if waiting[r] == nil {
				order = append(order, r)
			}
			waiting[r] = append(waiting[r], s)
		}
	}
	var reporting sync.Mutex
	judged := 0
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, r := range order {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			began := time.Now()
			found, err := judge(ctx, r)
			if err != nil {
				return err
			}
			took := time.Since(began)
			reporting.Lock()
			defer reporting.Unlock()
			for _, step := range waiting[r] {
				step.take(found)
				step.Took = took
			}
			judged++
			progress(judged, len(order))
			return nil
		})
	}
	err := group.Wait()
	c.wasStopped = err != nil
	for _, row := range slices.Concat(c.lab, c.Rows) {
		if !row.isUnfinished() {
			row.chooseCode()
			row.addUp()
		}
	}
	c.checkPartners()
	c.findMatches()
	for _, row := range c.Rows {
		if row.isUnfinished() {
			c.Unfinished = append(c.Unfinished, row)
		}
	}
	c.Rows = slices.DeleteFunc(c.Rows, (*Row).isUnfinished)
	return err
}
