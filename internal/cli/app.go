package cli

import (
	"fmt"
	"os"
	"strconv"
	"sync/atomic"

	"golang.org/x/term"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
)

// app is what every command has: the standard streams, and what they can show.
type app struct {
	stdin, stdout, stderr *os.File
	ascii, noMouse        bool
	keeping               atomic.Bool
	// passesSignals says that a user's program decides when the command ends.
	passesSignals atomic.Bool
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

// interactive reports whether a full screen can be shown and given keys.
func (a *app) interactive() bool {
	return isTerminal(a.stdin) && isTerminal(a.stdout) && os.Getenv("TERM") != "dumb"
}

// style returns what stdout can show.
func (a *app) style() chart.Style { return chart.Style(a.styleOf(a.stdout)) }

func (a *app) styleOf(file *os.File) theme.Terminal {
	style := theme.Detect(os.Getenv, isTerminal(file))
	style.ASCII = style.ASCII || a.ascii
	return style
}

const usualWidth = 80

// width returns the columns that text on stdout may fill.
func (a *app) width() int { return widthOf(a.stdout) }

func widthOf(file *os.File) int {
	if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
		return columns
	}
	if columns, err := strconv.Atoi(os.Getenv("COLUMNS")); err == nil && columns > 0 {
		return min(columns, 1000)
	}
	return usualWidth
}

// say writes a message to stderr. It may hold a user's text.
func (a *app) say(message string) {
	fmt.Fprintln(a.stderr, "locklab: "+theme.Terminal{ASCII: a.ascii}.Spell(words.Printable(message)))
}

// print writes results to stdout.
func (a *app) print(output string) error {
	_, err := a.stdout.WriteString(output)
	return outputError(err)
}

func outputError(err error) error {
	if err != nil {
		return fmt.Errorf("cannot write the output: %w", err)
	}
	return nil
}

// show writes blocks to stdout.
func (a *app) show(blocks ...doc.Block) error {
	return a.print(text.Join(a.view(output{}).Draw(blocks...)))
}
