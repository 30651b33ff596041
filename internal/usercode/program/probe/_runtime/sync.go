// This file joins package sync. Package probe has put calls of the recorder into the other methods.

package sync

import (
	"internal/runtime/sys"
	"runtime"
	"unsafe"
)

func init() {
	m := new(Mutex)
	runtime.LocklabStart(unsafe.Offsetof(RWMutex{}.readerCount), func(times int) {
		for range times {
			m.Lock()
			m.Unlock()
		}
	}, func(times int) {
		for range times {
			m.mu.Lock()
			m.mu.Unlock()
		}
	})
}

// TryLock records an attempt that succeeds.
func (m *Mutex) TryLock() bool {
	if !m.unrecordedTryLock() {
		return false
	}
	runtime.LocklabTook(unsafe.Pointer(m), sys.GetCallerPC(), runtime.LocklabMutex)
	return true
}

// TryLock records an attempt that succeeds.
func (rw *RWMutex) TryLock() bool {
	if !rw.unrecordedTryLock() {
		return false
	}
	runtime.LocklabTook(unsafe.Pointer(rw), sys.GetCallerPC(), runtime.LocklabWriter)
	return true
}

// TryRLock records an attempt that succeeds.
func (rw *RWMutex) TryRLock() bool {
	if !rw.unrecordedTryRLock() {
		return false
	}
	runtime.LocklabTook(unsafe.Pointer(rw), sys.GetCallerPC(), runtime.LocklabReader)
	return true
}
