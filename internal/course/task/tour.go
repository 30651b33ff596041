package task

import (
	"slices"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
)

// Tour returns a schedule that shows how a student's lock waits. One thread gets the lock, and the others come and
// go round their loops. It releases the lock, and they take a step each in turn.
func (c *Code) Tour(lock experiment.LockChoice) (*explore.Session, error) {
	const whileHeld, afterRelease = 3, 5 // steps of each waiter
	threads := explore.UsualThreads(lock)
	tour, err := explore.NewSession(explore.Setup{Lock: lock, Threads: threads, Rounds: 1})
	if err != nil {
		return nil, err
	}
	move := func(thread int, action explore.Action) {
		_ = tour.Do(explore.Step{Thread: thread, Action: action}) // a thread that sleeps or is done stays as it is
	}
	takeTurns := func(steps int) {
		for range steps {
			for waiter := 1; waiter < threads; waiter++ {
				move(waiter, explore.Next)
			}
		}
	}
	for thread := range threads {
		move(thread, explore.Go)
	}
	takeTurns(whileHeld)
	move(0, explore.Go)
	takeTurns(afterRelease)
	return tour, nil
}

// IsAboutCaches reports whether the task's rules are about what a waiter does to the caches.
func (c *Code) IsAboutCaches() bool {
	rules := []Rule{"waiters-read", "watch-one-word", "watch-slot", "watch-predecessor", "watch-own"}
	return slices.ContainsFunc(rules, c.has)
}
