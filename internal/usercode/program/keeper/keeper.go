// Package keeper runs the user's command, here or on another computer, and streams what the tap collects.
//
//	locklab, or its agent ─▶ guard ─▶ keeper ─▶ the command ─▶ its descendants
//
// The keeper is locklab's program, started again. It owns the tap, so the recording does not depend on how
// fast locklab reads, and it kills all its descendants when its stream closes. The guard only sleeps. It is
// in a session of its own, and kills what is left if the keeper is killed, alone or with locklab's whole
// process group. Both adopt orphans and start nothing else, so all that is below them is the command's.
// That would not be true of locklab, which also has workers and ssh.
package keeper

import (
	"time"

	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/internal/usercode/program/tap"
)

// Request is a command to run and record.
type Request struct {
	// Path is looked for on the PATH if it has no slash.
	Path string
	Args []string // with Args[0]
	Env  []string // added to the keeper's own
	// IsGo says that the command is the go tool, which does not pass signals on.
	IsGo   bool
	Output Output
	// For ends the run when Batch.Recorded reaches it. 0 sets no limit.
	For time.Duration
}

// Output says what the command has for its standard files.
type Output int

// The kinds of output. StartOver imitates the first two with pipes, and passes on no input from a terminal.
const (
	// Inherited gives the command our own three files, and leaves it in our process group.
	Inherited Output = iota
	// ToStderr is the same, with the command's stdout on our stderr.
	ToStderr
	// Captured gives it no input and no terminal. Its output comes as messages.
	Captured
)

// Message is news of a run. It has one of its fields.
type Message struct {
	// Batch stands for several, if the reader fell behind.
	Batch  *tap.Batch
	Output []byte
	End    *End
}

// End says how a run ended.
type End struct {
	Ending profile.Ending
	// Status is the exit status, or 128 plus the signal. It is 0 after TimeUp, and 1 after Lost.
	Status int
	Signal string // such as SIGSEGV, if one ended the command
	Cause  string // of Lost
}
