package compile

import (
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/sim/internal/interp"
)

// refuse gives up on the instruction at hand.
func (c *compiler) refuse(what string) { panic(c.site().Refusal(what, interp.InsteadOf[what])) }

func (c *compiler) refuseIfReached(what, instead string) {
	c.ask(interp.Refuse, c.text(what))
	c.last().C = c.text(instead)
}

// refuseAt is refuseIfReached for a refusal that has a line of its own.
func (c *compiler) refuseAt(refusal load.Refusal) {
	c.refuseIfReached(refusal.What, refusal.Instead)
	line := interp.Line{File: &usercode.File{Name: refusal.File}, Number: refusal.Line}
	for _, file := range c.files {
		if file.Name == refusal.File {
			line.File = file
		}
	}
	c.last().Request.Site = &interp.Site{Lines: append([]interp.Line{line}, c.site().Lines...)}
}
