package usercode

import "errors"

// Line is a line of a user's file.
type Line struct {
	File   string
	Number int
}

// Blamer is an error that is about some lines of a user's files. Its message names them too.
type Blamer interface {
	error
	Blamed() []Line
}

// Blamed returns the lines that an error is about.
func Blamed(err error) []Line {
	if blamer, is := errors.AsType[Blamer](err); is {
		return blamer.Blamed()
	}
	return nil
}

// Blame returns err as a Blamer.
func Blame(err error, lines ...Line) error {
	if err == nil || len(lines) == 0 {
		return err
	}
	return blaming{err, lines}
}

type blaming struct {
	error
	lines []Line
}

func (b blaming) Blamed() []Line { return b.lines }
func (b blaming) Unwrap() error  { return b.error }
