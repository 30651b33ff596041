//go:build unix

package process

import "os/exec"

// KeepFromInterrupt has a command ignore Ctrl-C and Ctrl-\. It can still prompt on the terminal.
func KeepFromInterrupt(command *exec.Cmd) {
	// Go cannot ignore a signal for one child alone.
	const ignoring = `trap '' INT QUIT; exec "$@"`
	command.Args = append([]string{"sh", "-c", ignoring, "sh", command.Path}, command.Args[1:]...)
	command.Path = "/bin/sh"
}
