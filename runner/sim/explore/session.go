package explore

import (
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/explore/internal/picture"
	"github.com/locklab/locklab/runner/sim/explore/internal/scenes"
)

// Session follows one schedule, and can go back and forth along it.
type Session = picture.Session

// NewSession returns a session at the start, with no steps yet.
func NewSession(setup Setup) (*Session, error) { return picture.NewSession(setup) }

// Goal is something that a schedule is to reach.
type Goal = picture.Goal

// FewestSteps tries the schedules of a setup in the order of their length, with at most effort steps in all. It
// returns a length that no schedule to the goal is shorter than, and whether it has found one of that length.
// If it has shown that there is none at all, the length is more than MaxSteps.
func FewestSteps(setup Setup, goal Goal, effort int) (steps int, isFound bool, err error) {
	return picture.FewestSteps(setup, goal, effort)
}

// Setup is what a schedule runs on.
type Setup = model.Setup

// Limits of a Setup.
const (
	MaxThreads = model.MaxThreads
	MaxRounds  = model.MaxRounds
	MaxCPUs    = model.MaxCPUs
)

// UsualThreads returns a number of threads that shows a lock well.
func UsualThreads(lock experiment.LockChoice) int { return model.UsualThreads(lock) }

// Schedule says which thread moves when.
type Schedule = picture.Schedule

// MaxSteps bounds the steps of a schedule or a Session.
const MaxSteps = picture.MaxSteps

// ParseSchedule reads steps with commas or spaces between them. A step is a
// thread's capital letter, and then a count, the letter of an Action, or nothing.
func ParseSchedule(text string) (Schedule, error) { return picture.ParseSchedule(text) }

// Step is one entry of a Schedule.
type Step = picture.Step

// Action is what a Step has its thread do. Its value is its letter in a schedule.
type Action = picture.Action

// The actions.
const (
	Next    = picture.Next    // take the next step; a store goes straight to memory
	Buffer  = picture.Buffer  // make the next store, but leave it in the store buffer
	Flush   = picture.Flush   // let the oldest store in the buffer reach memory
	Timeout = picture.Timeout // go on to the next look at the clock, and find the time up
	Go      = picture.Go      // go on until it spins, sleeps, holds the lock or is out of it
	Draw    = picture.Draw    // make the random draw come out as Step.Value
	Lock    = picture.Lock    // begin an attempt that cannot time out
	Read    = picture.Read    // begin an attempt to read
	Nest    = picture.Nest    // begin an attempt that takes the lock again while inside
)

// Scene is a ready-made schedule, with narration.
type Scene = scenes.Scene

// Scenes returns the ready-made schedules.
func Scenes() []Scene { return scenes.Scenes() }

// LookupScene finds a scene by its name, in any letter case.
func LookupScene(name string) (Scene, bool) { return scenes.LookupScene(name) }
