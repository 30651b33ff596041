package cli

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
)

// progressLine is one line on stderr that is rewritten in place. Where stderr is
// no terminal, it writes nothing. Several goroutines may use it.
type progressLine struct {
	to    *os.File // nil for no terminal
	style theme.Terminal

	mu    sync.Mutex
	drawn time.Time
	width int // of what is on the screen
}

// redrawEvery keeps the terminal from taking CPU time from the measuring.
const redrawEvery = 100 * time.Millisecond

func (a *app) newProgress() *progressLine {
	if !isTerminal(a.stderr) {
		return &progressLine{}
	}
	return &progressLine{to: a.stderr, style: a.styleOf(a.stderr)}
}

// show draws a bar filled to share, with a status after it.
func (p *progressLine) show(share float64, status string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.to == nil || time.Since(p.drawn) < redrawEvery {
		return
	}
	line := chart.Progress(share) + "  " + p.style.Spell(words.Line(status))
	// Spaces erase on any terminal, also on one that knows no escape codes.
	line = text.Fit(line, min(max(text.Width(line), p.width), widthOf(p.to)-1))
	fmt.Fprint(p.to, "\r"+p.style.Adapt(line))
	p.drawn, p.width = time.Now(), text.Width(line)
}

// clear wipes the line. Call it before writing anything else.
func (p *progressLine) clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.width > 0 {
		// Two more columns take the ^C that the terminal may have echoed.
		fmt.Fprint(p.to, "\r"+strings.Repeat(" ", min(p.width+2, widthOf(p.to)-1))+"\r")
	}
	p.drawn, p.width = time.Time{}, 0
}
