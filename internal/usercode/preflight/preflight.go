// Package preflight loads a user's code in a child process before this process loads it.
//
// Nothing can stop Go's type checker, and a few lines can keep it busy for ever. Package load then returns, and
// leaves it running. That is enough for a command that ends. But a screen goes on to the next save, and would lose
// a CPU, all its memory, and the truth of its measurements. A child can be killed.
package preflight

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
	"os"
	"sync/atomic"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/process"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
)

// Argument makes the program try one load and exit, if it is the only one.
const Argument = "--as-locklab-loader"

const (
	timeLimit = 30 * time.Second
	// memoryLimit is below that of package load, which would return with the type checker still running.
	memoryLimit = 768 << 20
)

// request has either a path or files.
type request struct {
	Path    string
	Options load.Options
	Files   []usercode.File
}

var isEnabled atomic.Bool

// Enable is for a program that lives on after a load, and whose main calls ServeIfAsked. Until then nothing is tried.
func Enable() { isEnabled.Store(true) }

// OfPath returns nil once load.Read has come to an end for the path, with a lock or with an error.
func OfPath(ctx context.Context, path string, options load.Options) error {
	return request{Path: path, Options: options}.try(ctx, path)
}

// OfText is OfPath for load.ReadText. The last file is the user's.
func OfText(ctx context.Context, files ...usercode.File) error {
	return request{Files: files}.try(ctx, files[len(files)-1].Name)
}

func (r request) try(ctx context.Context, name string) error {
	if !isEnabled.Load() {
		return nil
	}
	child := r.start()
	if child == nil {
		return nil // the load itself may still work
	}
	limited, cancel := context.WithTimeout(ctx, timeLimit)
	defer cancel()
	defer context.AfterFunc(limited, child.Kill)()
	switch err := child.Wait(); {
	case err == nil || ctx.Err() != nil:
		return ctx.Err()
	case limited.Err() != nil:
		return fmt.Errorf("%s was not loaded within %v; make its types smaller", words.Line(name), timeLimit)
	}
	return fmt.Errorf("%s cannot be loaded within %d MiB of memory; make its types smaller",
		words.Line(name), memoryLimit>>20)
}

// start returns nil if no child can be started.
func (r request) start() *process.Child {
	self, err := process.Self()
	if err != nil {
		return nil
	}
	command, err := self.Command(Argument)
	var asked bytes.Buffer
	if err != nil || gob.NewEncoder(&asked).Encode(r) != nil {
		return nil
	}
	command.Stdin = &asked
	process.KeepFromTerminal(command)
	child, _ := process.StartChild(command, process.ChildOptions{})
	return child
}

// ServeIfAsked returns at once, unless this process was started to try a load.
func ServeIfAsked() {
	if len(os.Args) != 2 || os.Args[1] != Argument {
		return
	}
	process.Name()
	var r request
	if gob.NewDecoder(os.Stdin).Decode(&r) != nil {
		os.Exit(2)
	}
	go func() {
		// The parent gets the same lock or the same error from its own load.
		if r.Files != nil {
			_, _ = load.ReadText(context.Background(), r.Files...)
		} else {
			_, _ = load.Read(context.Background(), r.Path, r.Options)
		}
		os.Exit(0)
	}()
	for process.MemoryInUse() < memoryLimit {
		time.Sleep(10 * time.Millisecond)
	}
	os.Exit(1)
}
