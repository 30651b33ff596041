//go:build stdonly

package process

import "os/exec"

// newTie is never needed in the worker of a user's lock, which starts no process.
func newTie(*exec.Cmd, ChildOptions) tie { return noTie{} }
