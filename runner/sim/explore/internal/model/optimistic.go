package model

import (
	"github.com/locklab/locklab/runner/sim/internal/generated/locks"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// pair is the data of a lock whose readers do not keep writers out. Such a reader is judged
// by what it returns: a writer turns both words over, so they must be equal.
type pair struct{ x, y mem.Bool }

func (p *pair) use(r *replay, handle locks.OptimisticHandle, how Attempt) {
	if how == AttemptRead {
		p.read(r, handle)
		return
	}
	handle.Lock()
	r.ask(Request{Kind: TellEntered})
	turned := !p.x.Load()
	p.x.StoreRelease(turned)
	p.y.StoreRelease(turned)
	r.ask(Request{Kind: AskLeave})
	handle.Unlock()
}

func (p *pair) read(r *replay, handle locks.OptimisticHandle) {
	var x, y bool
	for accepted := false; !accepted; accepted = handle.EndRead() {
		handle.BeginRead()
		x, y = p.x.Load(), p.y.Load()
	}
	if x != y {
		r.Fail("a read was accepted with half of a write in it")
	}
	r.Outcome("its read is accepted")
}
