package keeper

import (
	"errors"

	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode/program/tap"
)

// The stream is gob. The keeper sends a greeting, locklab an opening, and the keeper a refusal, which is
// empty if the command runs. Then orders go to the keeper and reports come back, until one has an End.

type greeting struct {
	Platform rebuild.Platform
	Marker   string
}

type opening struct {
	Request Request
	// Remote says that the keeper shares neither files nor a process group with locklab.
	Remote bool
	// HasInput says that orders will bring the command's stdin.
	HasInput bool
	Ignored  []signalName
	// Program is the file to run in place of the one at Request.Path.
	Program []byte
}

// sharesTerminal reports whether the command has locklab's own files and process group.
func (o opening) sharesTerminal() bool { return !o.Remote && o.Request.Output != Captured }

type refusal struct {
	Binary *BinaryError
	Other  string
}

func refusalOf(err error) refusal {
	if binary, isOfBinary := errors.AsType[*BinaryError](err); isOfBinary {
		return refusal{Binary: binary}
	}
	return refusal{Other: err.Error()}
}

func (r refusal) err() error {
	switch {
	case r.Binary != nil:
		return r.Binary
	case r.Other != "":
		return errors.New(r.Other)
	}
	return nil
}

// signalName is what os.Signal.String returns. Unlike the number, it is the same on every system.
type signalName string

// channel is where a piece of the command's output goes.
type channel int

const (
	toMessages channel = iota
	toStdout
	toStderr
	channels
)

type orderKind int

const (
	passSignal orderKind = iota
	stop
	kill
	pause
	resume
	feedInput
	closeInput
	closeOutput // nobody reads this channel any more
)

type order struct {
	Kind    orderKind
	Signal  signalName
	Input   []byte
	Channel channel
}

// inputWindow is how many pieces of input may be under way. The keeper has room for them all, so a command
// that reads nothing holds up no other order.
const inputWindow = 16

type report struct {
	Batch  *tap.Batch
	Output [channels][]byte
	// InputTaken counts the pieces that the command has taken since the last report.
	InputTaken int
	End        *End
}
