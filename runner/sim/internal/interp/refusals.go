package interp

import (
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
)

// What the interpreter refuses.
const (
	pointerTricks  = "an address outside the variable that it came from"
	noBody         = "a function with no body"
	foreignCode    = "code that locklab has no model of"
	tooLarge       = "code or a type of this size"
	deepRecursion  = "recursion this deep"
	tooMuchText    = "so many different strings"
	otherConstruct = "this construct"
)

var insteadOf = map[string]string{
	pointerTricks:  "keep an unsafe.Pointer within its variable, and away from the insides of strings and interfaces",
	noBody:         "write it in Go with sync/atomic; one that only waits may have pause or yield in its name",
	foreignCode:    "put it behind an interface or a function value, and check with a stand-in that is plain Go",
	tooLarge:       "make its arrays smaller, or size a slice by the number of threads",
	deepRecursion:  "make sure that it ends, or write a loop",
	tooMuchText:    "make fewer or shorter ones",
	otherConstruct: "write it in another way, and please report it",
}

// refuse gives up on the instruction at hand.
func (c *compiler) refuse(what string) { panic(c.site().Refusal(what, insteadOf[what])) }

func (c *compiler) refuseIfReached(what, instead string) {
	c.emit(instruction{opcode: opAsk, b: c.text(what), c: c.text(instead), request: Request{Kind: Refuse}})
}

// refuseAt is refuseIfReached for a refusal that has a line of its own.
func (c *compiler) refuseAt(refusal load.Refusal) {
	c.refuseIfReached(refusal.What, refusal.Instead)
	line := Line{File: &usercode.File{Name: refusal.File}, Number: refusal.Line}
	for _, file := range c.files {
		if file.Name == refusal.File {
			line.File = file
		}
	}
	c.last().request.Site = &Site{Lines: append([]Line{line}, c.site().Lines...)}
}
