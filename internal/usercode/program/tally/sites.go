package tally

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/internal/usercode/program/layout"
	"github.com/locklab/locklab/internal/usercode/program/names"
	"github.com/locklab/locklab/internal/usercode/program/tap"
)

// site is one call in the source. The compiler may have made many copies of it, in many processes.
type site struct {
	profile.Frame
	call   names.Call
	isOnce bool // it calls Once.Do
	// group is the lock that its name stands for.
	group *group
	// reaches has the other groups whose locks it has surely taken.
	reaches map[*group]bool
	uses    []*use

	count  uint64  // of acquisitions, exactly
	weight float64 // of its samples, which comes a little short of that

	waitTicks, holdTicks ticked
	// isDetached says that the recorder lost track of some holds, and so did not see all the ticks in them.
	isReleasedByOthers, isDetached bool
}

type siteKey struct {
	profile.Frame
	method string
}

func (s *site) label() string { return fmt.Sprintf("%s:%d", path.Base(s.File), s.Line) }

// use is what one site did with the locks of one group, in one way.
type use struct {
	site     *site
	group    *group
	isReader bool

	samples   uint64
	weight    float64
	contended float64 // the weight of the short waits that found the lock taken
	// timed is the nanoseconds of the timed holds, and inSyscalls their part in short system calls.
	timed, inSyscalls float64
	holds, waits      strata
	stacks            map[*stack]*profile.Stack
}

func (s *site) useOf(g *group, flags layout.Flags) *use {
	isReader := flags&layout.Reader != 0
	for _, u := range s.uses {
		if u.group == g && u.isReader == isReader {
			return u
		}
	}
	u := &use{site: s, group: g, isReader: isReader, stacks: map[*stack]*profile.Stack{}}
	s.uses, g.uses = append(s.uses, u), append(g.uses, u)
	return u
}

// acquisitions is the use's part of its site's count.
func (u *use) acquisitions() float64 {
	if u.site.weight == 0 {
		return float64(u.site.count) / float64(max(len(u.site.uses), 1))
	}
	return max(float64(u.site.count)/u.site.weight, 1) * u.weight
}

// holdTimes returns all the use's holds that have ended.
func (u *use) holdTimes() *times {
	const median = 0.5
	all := u.holds.scaled(u.acquisitions())
	if !u.site.isDetached {
		u.correct(all, u.site.holdTicks, func(u *use) *strata { return &u.holds }, median)
	}
	all.merge(&u.holds.long, 1)
	return all
}

// waitTimes returns all the use's waits that have ended, and how many of them were contended.
func (u *use) waitTimes() (all *times, contended float64) {
	all = u.waits.scaled(u.acquisitions())
	contended = u.contended * ratio(all.total.weight, u.waits.short.total.weight)
	if contended == 0 && !u.isReader { // then nothing but interrupts made it slow
		weight := all.total.weight
		all = &times{}
		all.add(0, weight)
	} else {
		contended *= u.correct(all, u.site.waitTicks, func(u *use) *strata { return &u.waits }, 0)
	}
	all.merge(&u.waits.long, 1)
	return all, contended + u.waits.long.total.weight
}

// correct divides a site's ticks among its uses, as their samples do.
func (u *use) correct(short *times, ticks ticked, of func(*use) *strata, quantile float64) (kept float64) {
	var all float64
	for _, other := range u.site.uses {
		all += of(other).short.total.length
	}
	part := ratio(u.weight, u.site.weight)
	if all > 0 {
		part = of(u).short.total.length / all
	}
	return ticks.correct(short, part, ratio(u.weight, float64(u.samples)), quantile)
}

// stack is the frames from a site outwards.
type stack struct{ frames []profile.Frame }

// stackTotals takes nil for a stack that is not known. So it does for any beyond the first few hundred.
func (u *use) stackTotals(s *stack) *profile.Stack {
	const mostStacks = 256
	if u.stacks[s] == nil && len(u.stacks) >= mostStacks {
		s = nil
	}
	if u.stacks[s] == nil {
		u.stacks[s] = &profile.Stack{Frames: []profile.Frame{u.site.Frame}}
		if s != nil {
			u.stacks[s].Frames = s.frames
		}
	}
	return u.stacks[s]
}

func methodOf(function string) string { return function[strings.LastIndexByte(function, '.')+1:] }

// onlyForwards is the recorder's own rule for a function that passes a call on, here also for inlined ones.
func onlyForwards(f profile.Frame) bool {
	return slices.Contains([]string{"Lock", "RLock", "TryLock", "TryRLock"}, methodOf(f.Function)) ||
		strings.HasPrefix(f.Function, "sync.(*Cond).") || strings.HasPrefix(f.Function, "sync.(*Once).")
}

func (t *Tally) learn(symbol tap.Symbol) {
	const mostStacks = 1 << 15
	p, frames := t.running[symbol.Process], symbol.Frames
	if p == nil || len(frames) == 0 {
		return
	}
	at := slices.IndexFunc(frames, func(f profile.Frame) bool { return !onlyForwards(f) })
	if at < 0 {
		at = len(frames) - 1
	}
	if p.sites[symbol.Site] == nil {
		p.sites[symbol.Site] = t.siteOf(frames[at], frames[:at])
	}
	if symbol.Stack == 0 {
		return
	}
	key := fmt.Sprint(frames[at:])
	if t.stacks[key] == nil && len(t.stacks) < mostStacks {
		t.stacks[key] = &stack{frames[at:]}
	}
	p.stacks[symbol.Stack] = t.stacks[key]
}

// siteAt stands in for a site whose description was lost.
func (t *Tally) siteAt(p *process, address uint64) *site {
	if s := p.sites[address]; s != nil {
		return s
	}
	return t.siteOf(profile.Frame{Function: "unknown", File: "unknown"}, nil)
}

// siteOf takes a call, and the functions that pass it on to sync, the innermost first.
func (t *Tally) siteOf(call profile.Frame, forwarders []profile.Frame) *site {
	key := siteKey{Frame: call}
	if len(forwarders) > 0 {
		key.method = methodOf(forwarders[len(forwarders)-1].Function)
	}
	if s := t.sites[key]; s != nil {
		return s
	}
	s := &site{Frame: call, call: t.find(call, key.method), reaches: map[*group]bool{}}
	s.isOnce = len(forwarders) > 0 && strings.HasPrefix(forwarders[0].Function, "sync.(*Once).")
	named := s.call
	// A pointer to a type with a Lock method of its own has the name of the mutex that the method takes.
	for _, inner := range slices.Backward(forwarders) {
		if named.Rank == names.Definite || strings.HasPrefix(inner.Function, "sync.") {
			break
		}
		if found := t.find(inner, ""); found.Rank == names.Definite {
			named, s.call.Rank = found, names.Pointer
		}
	}
	if named.Name == "" {
		named.Name, named.Path = s.label(), s.File
	}
	s.group = t.groupNamed(named)
	t.sites[key] = s
	return s
}
