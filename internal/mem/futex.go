package mem

// FutexWait sleeps until a FutexWake, unless the word has changed from expected. No wake-up can
// come between that look and the sleep. It may also return for no reason.
func FutexWait[S ~uint32](s *Sleepers, word *Enum[S], expected S) {
	s.wait(&word.word, uint32(expected))
}

// FutexWake wakes one thread that sleeps on the word, if there is one.
func FutexWake[S ~uint32](s *Sleepers, word *Enum[S]) { s.wake(&word.word) }
