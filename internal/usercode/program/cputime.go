package program

import (
	"os"
	"time"

	"github.com/shirou/gopsutil/v3/process"
)

// ownCPUTime returns the CPU time that this process has used, or 0 if the system does not tell.
func ownCPUTime() time.Duration {
	times, err := (&process.Process{Pid: int32(os.Getpid())}).Times()
	if err != nil {
		return 0
	}
	return time.Duration((times.User + times.System) * float64(time.Second))
}
