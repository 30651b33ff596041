package model

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"unsafe"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// replayer is the engine for compiled code. It cannot see a thread's variables, so it knows a place
// by the answers that lead there, and runs the thread from its start to learn each new one.
type replayer struct {
	*Model
	// closures keeps alive those whose addresses are in the keys of places.
	closures     []unsafe.Pointer
	endlessLoops map[string]bool
}

func newReplayer(m *Model) engine { return &replayer{Model: m, endlessLoops: map[string]bool{}} }

func (e *replayer) build() error {
	if err := e.survey(); err != nil {
		return err
	}
	for t := range e.Threads {
		beforeStart := e.newPlace(Place{thread: t, Request: Request{Kind: askStart}})
		e.starts = append(e.starts, e.follow(beforeStart, 0).To)
	}
	return nil
}

// survey builds the lock once, to see what memory it starts with.
func (e *replayer) survey() (err error) {
	mem.Turn.Lock()
	defer mem.Turn.Unlock()
	defer func() {
		if cause := recover(); cause != nil {
			err = BuildPanic{errors.New(fmt.Sprint(cause))}
		}
	}()
	mem.Reset(&replay{})
	actors, err := e.Subject.build()
	if err != nil {
		return err
	}
	for _, made := range mem.Blocks()[1:] {
		e.newBlock(e.intern(shapeOf(made))).real = *made
	}
	e.Built = len(e.blocks)
	var handles []*mem.Thread
	for _, a := range actors {
		handles = append(handles, a.thread)
	}
	e.nameBlocks(handles)
	for _, b := range e.blocks[1:] {
		e.settle(b)
	}
	return nil
}

func (*replayer) fieldsOf(s *shape) []field { return fieldsOf(s.typ) }
func (*replayer) drawsAt(p *Place) []uint64 { return usualDraws(p) }

// A thread of compiled code cannot be put into a later state, and so cannot leap.
func (*replayer) leapFrom(*State, int) (l leap, possible bool) { return l, false }
func (*replayer) leaptLoops() []string                         { return nil }

// The catalog asks mem whether a time has passed, and does no sums with readings of the clock.
func (*replayer) childOf(*Place, int) *Place { return nil }
func (*replayer) isTime(uint64) bool         { return false }

// nameBlocks names what a lock and its handles start with.
func (e *replayer) nameBlocks(handles []*mem.Thread) {
	for _, b := range e.blocks[1:] {
		for t, handle := range handles {
			if b.contains(reflect.ValueOf(handle).Pointer()) {
				b.Handle, b.Name = true, ThreadName(t)
			}
		}
	}
	if len(e.blocks) > 1 && !e.blocks[1].Handle {
		e.Root = e.blocks[1]
		e.nameArrays(reflect.NewAt(e.Root.real.Type, e.Root.real.Base).Elem())
	}
	unowned := 0
	for _, b := range e.blocks[1:] {
		home := slices.Index(handles, b.real.Home)
		switch {
		case b.Name != "" || b == e.Root:
		case b.real.Ref == 0 && home >= 0:
			e.owned[home]++
			b.Name = ownedName(home, e.owned[home])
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
		for _, b := range e.blocks[1:] {
			if value.Kind() == reflect.Slice && b.Length > 0 && b.contains(value.Pointer()) {
				b.Name = member.Name
			}
		}
	}
}
