package scenes

import (
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/explore/internal/picture"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// Scene is a ready-made schedule, with narration.
type Scene struct {
	Name, Title string
	Setup       model.Setup
	script      func(*director)
}

// Scenes returns the ready-made schedules.
func Scenes() []Scene {
	return slices.Concat(queueScenes(), cacheScenes(), timeoutScenes(), goScenes(), trapScenes())
}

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
func (sc Scene) Run() (*picture.Session, error) {
	session, err := picture.NewSession(sc.Setup)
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
	*picture.Session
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

// SetupOf returns the setup for a lock or a small program, by its name.
func SetupOf(lock string, threads, rounds int) model.Setup {
	return model.Setup{Lock: experiment.LockChoice{Lock: lock}, Threads: threads, Rounds: rounds}
}

// say gives the narration of the steps that follow.
func (d *director) say(narration string) *director {
	d.narration = narration
	return d
}

func (d *director) do(step picture.Step) {
	before, _ := d.Position()
	if d.err == nil {
		d.err = d.Run(picture.Schedule{step})
	}
	if d.err == nil && d.narration != "" {
		picture.Narrate(d.Session, before+1, d.narration)
		d.narration = ""
	}
}

func (d *director) play(text string) *director {
	schedule, err := picture.ParseSchedule(text)
	if err != nil {
		d.err = err
	}
	for _, step := range schedule {
		d.do(step)
	}
	return d
}

// condition is what a script waits for.
type condition func(picture.Moment) bool

// until steps thread t, at least once, until reached is true of its latest step.
func (d *director) until(t int, reached condition) *director {
	for n := 0; d.err == nil; n++ {
		d.do(picture.Step{Thread: t})
		if reached(picture.MomentOf(d.Session, t)) {
			break
		}
		if n == model.LongestCall {
			d.err = fmt.Errorf("%s never comes to the step that the scene waits for", model.ThreadName(t))
		}
	}
	return d
}

func hasSpoken(m picture.Moment) bool { return m.Spoke }
func hasSwapped(m picture.Moment) bool {
	return m.Last.Kind == model.AskAccess && m.Last.Op == mem.Swap
}
func hasLoaded(m picture.Moment) bool { return m.Last.Kind == model.AskAccess && !m.Last.Op.Writes() }
func hasStored(m picture.Moment) bool {
	return m.Last.Kind == model.AskAccess && m.Last.Op.Writes() && !m.Last.Op.Atomic()
}

func hasStoredTo(word string) condition {
	return func(m picture.Moment) bool { return hasStored(m) && m.Last.Cell.Name == word }
}

func aboutToCAS(word string) condition {
	return func(m picture.Moment) bool {
		return m.Next.Kind == model.AskAccess && m.Next.Op == mem.CAS && m.Next.Cell.Name == word
	}
}

func aboutToDraw(m picture.Moment) bool  { return m.Next.Kind == model.AskDraw }
func aboutToStore(m picture.Moment) bool { return m.Next.Bufferable() }
