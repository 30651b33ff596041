//go:build (linux && !portable) || windows

package mem

import "time"

// OwnCPUTime is 0, since only macOS needs a thread to read its own clock.
func OwnCPUTime() time.Duration { return 0 }
