// Package tui shows locklab's screens. This package is only their root: it draws the
// tabs, and deals with quitting, suspending and resizing. Each screen has a package of
// its own below it, and a row in tabs.
package tui

import (
	"errors"
	"slices"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
	"github.com/locklab/locklab/tui/internal/session"
)

// Screen is the name of a screen, as its tab shows it.
type Screen string

// The screens.
const (
	ScreenLab     Screen = Screen(session.Lab)
	ScreenCompare Screen = Screen(session.Compare)
	ScreenPresets Screen = Screen(session.Presets)
	ScreenStep    Screen = Screen(session.Step)
	ScreenMachine Screen = Screen(session.Machine)
)

// Destination is a screen, and what to show on it. With nothing but Screen set,
// the screen goes on where it was.
type Destination struct {
	Screen Screen
	// Plan is the setup for the Lab, or the sweep for Compare.
	Plan *experiment.Plan
	// Scene names a ready-made schedule for Step.
	Scene string
	// Session is a schedule for Step to start on, in place of a scene.
	Session *explore.Session
	// Caches opens Step on the picture of the caches.
	Caches bool
	// Exercise is the one for Presets to begin.
	Exercise *presets.Exercise
}

// Options say what the screens measure on, and what they start with.
type Options struct {
	Host runner.Host
	// Remote is the name that Host was reached by over SSH, if it was.
	Remote string
	// RemoteFlags reach that host again, in the commands that repeat a run.
	RemoteFlags []string
	// Setup is the lab's first setup. With no locks in it, the lab chooses a few.
	Setup experiment.Plan
	// Start is the first screen. The zero value is the Lab.
	Start Destination

	// Deprecated: its type is internal, and it is meant for locklab itself. It keeps working.
	Style chart.Style
	// NoMouse leaves the mouse to the terminal, until the user turns it on.
	NoMouse bool
}

// Check refuses a setup that does not suit its machine, or in which no lock can run.
func (o Options) Check() error {
	jobs, err := o.shared().JobsOf(session.LabSetup(o.Setup))
	if err == nil && !slices.ContainsFunc(jobs, func(job experiment.Job) bool { return job.Skip == "" }) {
		return errors.New("nothing can run: " + jobs[0].Skip)
	}
	return err
}

func (o Options) shared() session.Options {
	return session.Options{
		Host:        o.Host,
		Remote:      o.Remote,
		RemoteFlags: o.RemoteFlags,
		Setup:       o.Setup,
		Terminal:    theme.Terminal(o.Style),
	}
}

func (d Destination) shared() session.Destination {
	return session.Destination{
		Screen:   session.Name(d.Screen),
		Plan:     d.Plan,
		Scene:    d.Scene,
		Session:  d.Session,
		Exercise: d.Exercise,
		Caches:   d.Caches,
	}
}
