package model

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
func (s Subject) build() ([]actor, error) {
	actors := make([]actor, s.Threads)
	if s.Program != nil {
		run := s.Program.Build()
		for t := range actors {
			actors[t] = actor{number: t, thread: new(mem.Thread), act: func(r *replay) { actInProgram(r, run, t) }}
		}
		return actors, nil
	}
	lock, err := s.Entry.New(locks.Setup{
		Threads:     s.Threads,
		Clusters:    s.Clusters,
		Knobs:       s.Lock.Knobs,
		AllowBroken: true,
	})
	if err != nil {
		return nil, err
	}
	var data *pair
	if s.Entry.Optimistic {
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

func (s Subject) act(r *replay, handle locks.Handle, data *pair, t int) {
	for round := 0; s.Rounds == 0 || round < s.Rounds; round++ {
		how := Attempt(r.ask(Request{Kind: AskBegin}))
		if how == AttemptQuit {
			break
		}
		if data != nil {
			data.use(r, handle.(locks.OptimisticHandle), how)
		} else {
			try(r, handle, how)
		}
	}
	switch {
	case !s.Timed():
		// Others may be waiting for this, as they do for a cooperative biased lock.
		r.closing = true
		handle.Close()
	case t == 0:
		r.ask(Request{Kind: AskLast})
		try(r, handle, AttemptZero)
	}
}

// try makes one attempt, and if that succeeds passes through the critical section.
func try(r *replay, handle locks.Handle, how Attempt) {
	acquired, unlock := true, handle.Unlock
	switch how {
	case AttemptTimed:
		acquired = handle.(locks.TimedHandle).TryLockFor(patience)
	case AttemptZero:
		acquired = handle.(locks.TimedHandle).TryLockFor(0)
	case AttemptRead:
		handle.(locks.RWHandle).RLock()
		unlock = handle.(locks.RWHandle).RUnlock
	default:
		handle.Lock()
	}
	if !acquired {
		r.ask(Request{Kind: TellGaveUp})
		return
	}
	r.ask(Request{Kind: TellEntered})
	if how == AttemptNested {
		handle.Lock()
		handle.Unlock() //nolint:staticcheck // the outer section goes on, and must still exclude
	}
	r.ask(Request{Kind: AskLeave})
	unlock()
}

func actInProgram(r *replay, run programs.Run, t int) {
	r.ask(Request{Kind: AskBegin})
	run.Threads[t](r.actor.thread, r)
	if t == 0 && run.Audit != nil {
		r.ask(Request{Kind: AskLast})
		run.Audit(r)
	}
}
