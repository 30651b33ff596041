// Package machine declares the operations that the interpreter carries out itself.
package machine

import "unsafe"

// Await sleeps until the word is from low to high, and adds to it in the same instant.
func Await(word *int32, low, high, add int32)

// Try is Await that does not wait, and reports whether it added.
func Try(word *int32, low, high, add int32) bool

// Yield offers up the CPU.
func Yield()
func Sleep(nanoseconds int64)
func Now() (nanoseconds int64)

// Draw returns a number from 0 to n-1, and panics if there is none.
func Draw(n int64) int64

func Threads() int

// Fork returns once for each thread, with its number.
func Fork(lock unsafe.Pointer) (me int)

// Begin returns which call to make next.
func Begin() int
func Patience() (nanoseconds int64)

// Inside returns when the critical section is over.
func Inside()
func GaveUp()

// Unbuffered refuses the lock.
func Unbuffered()

// channel counts its elements, and forgets their values. A timed run lays the catalog's chan over it.
type channel struct {
	queued, room int32
	_            [24]byte
}

func makeChannel(room int) *channel {
	if room < 1 {
		Unbuffered()
	}
	return &channel{room: int32(room)}
}

func send(c *channel)            { Await(&c.queued, 0, c.room-1, 1) }
func receive(c *channel)         { Await(&c.queued, 1, c.room, -1) }
func trySend(c *channel) bool    { return Try(&c.queued, 0, c.room-1, 1) }
func tryReceive(c *channel) bool { return Try(&c.queued, 1, c.room, -1) }
func capacity(c *channel) int    { return int(c.room) }

func length(c *channel) int {
	Try(&c.queued, 0, c.room, 0)
	return int(c.queued)
}
