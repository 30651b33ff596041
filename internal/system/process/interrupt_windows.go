package process

import (
	"os/exec"
	"syscall"
)

// KeepFromInterrupt has a command ignore Ctrl-C. It can still prompt on the console.
func KeepFromInterrupt(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}
