package replay

import (
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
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

// buildActors makes the lock and its handles in the current simulation.
func buildActors(s model.Subject) ([]actor, error) {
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
		actors[t] = actor{t, mem.ThreadOf(handle), handle, func(r *replay) { act(s, r, handle, data, t) }}
	}
	return actors, nil
}

func act(s model.Subject, r *replay, handle locks.Handle, data *pair, t int) {
	for round := 0; s.Rounds == 0 || round < s.Rounds; round++ {
		how := model.Attempt(r.ask(model.Request{Kind: model.AskBegin}))
		if how == model.AttemptQuit {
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
		r.ask(model.Request{Kind: model.AskLast})
		try(r, handle, model.AttemptZero)
	}
}

// try makes one attempt, and if that succeeds passes through the critical section.
func try(r *replay, handle locks.Handle, how model.Attempt) {
	acquired, unlock := true, handle.Unlock
	switch how {
	case model.AttemptTimed:
		acquired = handle.(locks.TimedHandle).TryLockFor(model.Patience)
	case model.AttemptZero:
		acquired = handle.(locks.TimedHandle).TryLockFor(0)
	case model.AttemptRead:
		handle.(locks.RWHandle).RLock()
		unlock = handle.(locks.RWHandle).RUnlock
	default:
		handle.Lock()
	}
	if !acquired {
		r.ask(model.Request{Kind: model.TellGaveUp})
		return
	}
	r.ask(model.Request{Kind: model.TellEntered})
	if how == model.AttemptNested {
		handle.Lock()
		handle.Unlock() //nolint:staticcheck // the outer section goes on, and must still exclude
	}
	r.ask(model.Request{Kind: model.AskLeave})
	unlock()
}

func actInProgram(r *replay, run programs.Run, t int) {
	r.ask(model.Request{Kind: model.AskBegin})
	run.Threads[t](r.actor.thread, r)
	if t == 0 && run.Audit != nil {
		r.ask(model.Request{Kind: model.AskLast})
		run.Audit(r)
	}
}
