package explore

import (
	"github.com/locklab/locklab/runner/sim/explore/internal/programs"
	"github.com/locklab/locklab/runner/sim/internal/generated/locks"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// actor is one thread's part.
type actor struct {
	number int
	thread *mem.Thread
	handle locks.Handle // nil in a program
	act    func(*replay)
}

// build makes the lock and its handles in the current simulation.
func (s subject) build() ([]actor, error) {
	actors := make([]actor, s.Threads)
	if s.program != nil {
		run := s.program.Build()
		for t := range actors {
			actors[t] = actor{number: t, thread: new(mem.Thread), act: func(r *replay) { actInProgram(r, run, t) }}
		}
		return actors, nil
	}
	lock, err := s.entry.New(locks.Setup{Threads: s.Threads, Clusters: s.Clusters, Knobs: s.Lock.Knobs, AllowBroken: true})
	if err != nil {
		return nil, err
	}
	var data *pair
	if s.entry.Optimistic {
		data = mem.New[pair]()
	}
	for t := range actors {
		handle, err := lock.NewHandle(locks.InCluster(t % s.Clusters))
		if err != nil {
			return nil, err
		}
		actors[t] = actor{t, mem.ThreadOf(handle), handle, func(r *replay) { s.act(r, handle, data, t) }}
	}
	return actors, nil
}

func (s subject) act(r *replay, handle locks.Handle, data *pair, t int) {
	for round := 0; s.Rounds == 0 || round < s.Rounds; round++ {
		how := attempt(r.ask(request{kind: askBegin}))
		if how == attemptQuit {
			break
		}
		if data != nil {
			data.use(r, handle.(locks.OptimisticHandle), how)
		} else {
			try(r, handle, how)
		}
	}
	switch {
	case !s.timed():
		// Others may be waiting for this, as they do for a cooperative biased lock.
		r.closing = true
		handle.Close()
	case t == 0:
		r.ask(request{kind: askLast})
		try(r, handle, attemptZero)
	}
}

// try makes one attempt, and if that succeeds passes through the critical section.
func try(r *replay, handle locks.Handle, how attempt) {
	acquired, unlock := true, handle.Unlock
	switch how {
	case attemptTimed:
		acquired = handle.(locks.TimedHandle).TryLockFor(patience)
	case attemptZero:
		acquired = handle.(locks.TimedHandle).TryLockFor(0)
	case attemptRead:
		handle.(locks.RWHandle).RLock()
		unlock = handle.(locks.RWHandle).RUnlock
	default:
		handle.Lock()
	}
	if !acquired {
		r.ask(request{kind: tellGaveUp})
		return
	}
	r.ask(request{kind: tellEntered})
	if how == attemptNested {
		handle.Lock()
		handle.Unlock() //nolint:staticcheck // the outer section goes on, and must still exclude
	}
	r.ask(request{kind: askLeave})
	unlock()
}

func actInProgram(r *replay, run programs.Run, t int) {
	r.ask(request{kind: askBegin})
	run.Threads[t](r.actor.thread, r)
	if t == 0 && run.Audit != nil {
		r.ask(request{kind: askLast})
		run.Audit(r)
	}
}
