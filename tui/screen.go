// Package tui is locklab's screens: a small model for each, under a thin root.
//
// The root draws the tabs and the key hints, dispatches keys, and deals with
// quitting, suspending and resizing. To add a screen, implement screen and give it
// a row in tabs. Its shell lets it measure, open a dialog or go to another screen.
//
// Screens draw in Unicode and colour, as lines of text. The root cuts every frame
// to the terminal, and takes out what the terminal cannot show, so colour must
// never be the only sign of anything.
package tui

import (
	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
)

// Screen is the name of a screen, as its tab shows it.
type Screen string

// The screens.
const (
	ScreenLab     Screen = "Lab"
	ScreenCompare Screen = "Compare"
	ScreenPresets Screen = "Presets"
	ScreenStep    Screen = "Step"
	ScreenMachine Screen = "Machine"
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
	// Exercise is the one for Presets to begin.
	Exercise *presets.Exercise
}

type tab struct {
	name Screen
	screen
}

// tabs makes the screens, in the order Lab, Compare, Presets, Step, Machine.
func tabs(sh *shell) []tab {
	lab := newLab(sh)
	return []tab{
		{ScreenLab, lab},
		{ScreenCompare, newCompareScreen(sh)},
		{ScreenPresets, newPresetsScreen(sh)},
		{ScreenStep, &stepScreen{shell: sh}},
		{ScreenMachine, &machineScreen{shell: sh, lab: lab}},
	}
}

// pane is what screens and dialogs have in common.
type pane interface {
	// view draws at most height lines of at most width columns. The size is never
	// below leastWidth by leastHeight, and is 80 by 22 on a standard terminal.
	view(width, height int) []string
	// keys returns the bindings that apply now. They drive dispatch, the footer and
	// the help. The root keeps tab, shift+tab, ?, q, ctrl+c and ctrl+z.
	keys() []binding
}

// screen is one tab's model. No method may block.
type screen interface {
	pane
	// enter shows the screen, also after Ctrl-Z. It starts what it measures here.
	enter(Destination) tea.Cmd
	// leave hides it. The root ends its measuring, since only the visible screen
	// may use the cores.
	leave()
	// update gets what the screen's measuring posts and what its commands return.
	// Only the visible screen gets messages, and keys go to its bindings instead.
	update(tea.Msg) tea.Cmd
}

// typist is a pane that can capture text. While it does, it gets every key that it
// has not bound, q and ? among them.
type typist interface {
	capturing() bool
	typed(tea.KeyMsg)
}

// badged is a screen that does not show the machine of the lab's setup. Its badge
// stands at the right of the tabs; see shell.badge.
type badged interface{ badge() string }

// summarizer is a screen that leaves some lines in the scrollback on quitting.
type summarizer interface{ summary(width int) []string }
