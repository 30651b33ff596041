package replay

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"unsafe"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// replayer is the engine for compiled code. It cannot see a thread's variables, so it knows a place
// by the answers that lead there, and runs the thread from its start to learn each new one.
type replayer struct {
	*model.Model
	// closures keeps alive those whose addresses are in the keys of places.
	closures     []unsafe.Pointer
	endlessLoops map[string]bool
}

// NewSubject is model.NewSubject with this engine for the catalog.
func NewSubject(ctx context.Context, setup model.Setup, learnt *model.Learnt) (model.Subject, error) {
	return model.NewSubject(ctx, setup, learnt, newReplayer)
}

func newReplayer(m *model.Model) model.Engine {
	return &replayer{Model: m, endlessLoops: map[string]bool{}}
}

func (e *replayer) Build() error {
	if err := e.survey(); err != nil {
		return err
	}
	for t := range e.Threads {
		beforeStart := e.NewPlace(model.Place{Thread: t, Request: model.Request{Kind: model.AskFirst}})
		e.Starts = append(e.Starts, e.Follow(beforeStart, 0).To)
	}
	return nil
}

// survey builds the lock once, to see what memory it starts with.
func (e *replayer) survey() (err error) {
	mem.Turn.Lock()
	defer mem.Turn.Unlock()
	defer func() {
		if cause := recover(); cause != nil {
			err = model.BuildPanic{Cause: errors.New(fmt.Sprint(cause))}
		}
	}()
	mem.Reset(&replay{})
	actors, err := buildActors(e.Subject)
	if err != nil {
		return err
	}
	for _, made := range mem.Blocks()[1:] {
		e.NewBlock(e.Intern(model.ShapeOf(made))).Real = *made
	}
	e.Built = len(e.Blocks)
	var handles []*mem.Thread
	for _, a := range actors {
		handles = append(handles, a.thread)
	}
	e.nameBlocks(handles)
	for _, b := range e.Blocks[1:] {
		e.Settle(b)
	}
	return nil
}

func (*replayer) FieldsOf(s *model.Shape) []model.Field { return model.FieldsOf(s.Type) }
func (*replayer) DrawsAt(p *model.Place) []uint64       { return model.UsualDraws(p) }

// A thread of compiled code cannot be put into a later state, and so cannot leap.
func (*replayer) LeapFrom(*model.State, int) (l model.Leap, possible bool) { return l, false }
func (*replayer) LeaptLoops() []string                                     { return nil }

// The catalog asks mem whether a time has passed, and does no sums with readings of the clock.
func (*replayer) ChildOf(*model.Place, int) *model.Place { return nil }
func (*replayer) IsTime(uint64) bool                     { return false }

// nameBlocks names what a lock and its handles start with.
func (e *replayer) nameBlocks(handles []*mem.Thread) {
	for _, b := range e.Blocks[1:] {
		for t, handle := range handles {
			if b.Contains(reflect.ValueOf(handle).Pointer()) {
				b.Handle, b.Name = true, model.ThreadName(t)
			}
		}
	}
	if len(e.Blocks) > 1 && !e.Blocks[1].Handle {
		e.Root = e.Blocks[1]
		e.nameArrays(reflect.NewAt(e.Root.Real.Type, e.Root.Real.Base).Elem())
	}
	unowned := 0
	for _, b := range e.Blocks[1:] {
		home := slices.Index(handles, b.Real.Home)
		switch {
		case b.Name != "" || b == e.Root:
		case b.Real.Ref == 0 && home >= 0:
			e.Owned[home]++
			b.Name = model.OwnedName(home, e.Owned[home])
		default:
			unowned++
			b.Name = "n" + strconv.Itoa(unowned)
		}
	}
}

// nameArrays names each array for the field of the lock that holds it.
func (e *replayer) nameArrays(v reflect.Value) {
	if v.Kind() != reflect.Struct {
		return
	}
	for member, value := range v.Fields() {
		e.nameArrays(value)
		for _, b := range e.Blocks[1:] {
			if value.Kind() == reflect.Slice && b.Length > 0 && b.Contains(value.Pointer()) {
				b.Name = member.Name
			}
		}
	}
}

// callSite leaves out the explorer's own frames, which differ from one visit to the next.
func (r *replay) callSite() *model.Site {
	var stack model.Callers
	runtime.Callers(3, stack[:])
	if i := slices.Index(stack[:], r.base[0]); i >= 0 {
		clear(stack[i:])
	}
	return r.SiteAt(stack)
}

func (e *replayer) Cover(c *model.Coverage) {
	for site := range e.SitesRun() {
		for _, at := range site.Lines() {
			c.CatalogLines[at.String()] = true
		}
	}
}

func (e *replayer) Unreached(c *model.Coverage) (missed []model.Position) {
	for _, access := range e.Subject.Source() {
		if at := (model.Position{File: access.File, Line: access.Line}); !c.CatalogLines[at.String()] {
			missed = append(missed, at)
		}
	}
	return missed
}
