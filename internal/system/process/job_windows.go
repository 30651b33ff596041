//go:build !stdonly

package process

import (
	"os/exec"
	"sync"
	"unsafe"

	"golang.org/x/sys/windows"
)

// job is a job object. Windows kills its processes, and all that they started, when its handle closes.
type job struct {
	handle windows.Handle
	closed sync.Once
}

func newTie(*exec.Cmd, ChildOptions) tie {
	handle, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return noTie{}
	}
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	// If this fails, the child still runs, and Kill still ends it.
	_, _ = windows.SetInformationJobObject(handle, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	return &job{handle: handle}
}

func (j *job) fasten(pid int) {
	child, err := windows.OpenProcess(windows.PROCESS_SET_QUOTA|windows.PROCESS_TERMINATE, false, uint32(pid))
	if err == nil {
		_ = windows.AssignProcessToJobObject(j.handle, child) // it may have ended already
		_ = windows.CloseHandle(child)
	}
}

func (j *job) killGroup() { j.release() }

func (j *job) release() {
	j.closed.Do(func() { _ = windows.CloseHandle(j.handle) })
}
