//go:build !unix || stdonly

package process

import (
	"io/fs"
	"os"
	"os/exec"
)

// AwaitHangUp does nothing here, where a closed console ends the program.
func AwaitHangUp(func(), ...*os.File) {}

// InBackground is false, since there is no job control here.
func InBackground(*os.File) bool { return false }

// OnStopRequest does nothing here.
func OnStopRequest(func()) (release func()) { return func() {} }

// OnContinue does nothing here.
func OnContinue(func()) (release func()) { return func() {} }

// Stop does nothing here.
func Stop() error { return nil }

// Limit knows none here.
func Limit(Resource) string { return "" }

// KeepFromTerminal does nothing here.
func KeepFromTerminal(*exec.Cmd) {}

// IsAnothers knows no owners here.
func IsAnothers(fs.DirEntry) bool { return false }
