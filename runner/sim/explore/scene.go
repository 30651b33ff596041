package explore

import (
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// Scene is a ready-made schedule, with narration.
type Scene struct {
	Name, Title string
	Setup       Setup
	script      func(*director)
}

// Scenes returns the ready-made schedules.
func Scenes() []Scene { return slices.Concat(queueScenes(), timeoutScenes(), trapScenes()) }

// LookupScene finds a scene by its name, in any letter case.
func LookupScene(name string) (Scene, bool) {
	for _, scene := range Scenes() {
		if strings.EqualFold(scene.Name, name) {
			return scene, true
		}
	}
	return Scene{}, false
}

// Run returns a session at the end of the scene. It fails if the lock has been
// changed so much that the scene no longer fits it.
func (sc Scene) Run() (*Session, error) {
	session, err := NewSession(sc.Setup)
	if err != nil {
		return nil, err
	}
	d := director{Session: session}
	sc.script(&d)
	if d.err != nil {
		return nil, fmt.Errorf("the scene %s does not fit %s as it is now: %w", sc.Name, sc.Setup.Lock.Lock, d.err)
	}
	return session, nil
}

// director writes a scene. It runs threads until something happens, never for a
// number of steps, so that a scene outlives small changes in its lock.
type director struct {
	*Session
	narration string
	err       error
}

// The threads of a script.
const (
	threadA = iota
	threadB
	threadC
	threadD
	threadE
)

func setupOf(lock string, threads, rounds int) Setup {
	return Setup{Lock: experiment.LockChoice{Lock: lock}, Threads: threads, Rounds: rounds}
}

// say gives the narration of the steps that follow.
func (d *director) say(narration string) *director {
	d.narration = narration
	return d
}

func (d *director) do(step Step) {
	before, _ := d.Position()
	if d.err == nil {
		d.err = d.Run(Schedule{step})
	}
	if d.err == nil && d.narration != "" {
		narrate(d.Session, before+1, d.narration)
		d.narration = ""
	}
}

func (d *director) play(text string) *director {
	schedule, err := ParseSchedule(text)
	if err != nil {
		d.err = err
	}
	for _, step := range schedule {
		d.do(step)
	}
	return d
}

// until steps thread t, at least once, until reached is true of its latest step.
func (d *director) until(t int, reached func(moment) bool) *director {
	for n := 0; d.err == nil; n++ {
		d.do(Step{Thread: t})
		if reached(momentOf(d.Session, t)) {
			break
		}
		if n == longestCall {
			d.err = fmt.Errorf("%s never comes to the step that the scene waits for", threadName(t))
		}
	}
	return d
}

func hasEntered(m moment) bool { return m.entered }
func hasSpoken(m moment) bool  { return m.spoke }
func hasSwapped(m moment) bool { return m.last.kind == askAccess && m.last.op == mem.Swap }
func hasStored(m moment) bool {
	return m.last.kind == askAccess && m.last.op.Writes() && !m.last.op.Atomic()
}

func hasStoredTo(word string) func(moment) bool {
	return func(m moment) bool { return hasStored(m) && m.last.cell.name == word }
}

func aboutToCAS(word string) func(moment) bool {
	return func(m moment) bool {
		return m.next.kind == askAccess && m.next.op == mem.CAS && m.next.cell.name == word
	}
}

func aboutToDraw(m moment) bool  { return m.next.kind == askDraw }
func aboutToStore(m moment) bool { return m.next.bufferable() }
