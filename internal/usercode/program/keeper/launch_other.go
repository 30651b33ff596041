//go:build !linux

package keeper

import (
	"fmt"
	"io"
	"runtime"
)

// ServeIfAsked does nothing here.
func ServeIfAsked() {}

// Open fails here.
func Open() (io.ReadWriteCloser, error) { return launch(false, true) }

func launch(_, _ bool) (io.ReadWriteCloser, error) {
	return nil, fmt.Errorf("a program can be recorded only on Linux, and not on %s; "+
		"build it with `GOOS=linux locklab profile -- go build -o NAME PACKAGE`, "+
		"and run it on a Linux host with `locklab profile --ssh HOST -- ./NAME`", runtime.GOOS)
}
