package process

import (
	"os"
	"os/exec"
	"syscall"
)

// Share lets a command inherit an open file, and returns the number by which it can call os.NewFile.
func Share(command *exec.Cmd, file *os.File) (descriptor uintptr, err error) {
	if command.SysProcAttr == nil {
		command.SysProcAttr = &syscall.SysProcAttr{}
	}
	handle, inherited := syscall.Handle(file.Fd()), &command.SysProcAttr.AdditionalInheritedHandles
	*inherited = append(*inherited, handle)
	const flag = syscall.HANDLE_FLAG_INHERIT
	return uintptr(handle), syscall.SetHandleInformation(handle, flag, flag)
}
