package worker

import (
	_ "unsafe" // for go:linkname

	"github.com/locklab/locklab/internal/mem"
)

// keepProcessor stops Go's scheduler from preempting the calling goroutine, which must not block meanwhile. Otherwise
// a thread is sent through that scheduler every 10 ms, and one that has waited so long for a CPU loses its turn as
// soon as it gets one. It does nothing where a thread that yields or naps may block.
func keepProcessor() (release func()) {
	if !mem.BypassesScheduler() {
		return func() {}
	}
	procPin()
	return procUnpin
}

// The runtime promises to keep these names, as widely used packages link to them.
//
//go:linkname procPin runtime.procPin
func procPin() int

//go:linkname procUnpin runtime.procUnpin
func procUnpin()
