package replay

import (
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/internal/generated/locks"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// pair is the data of a lock whose readers do not keep writers out. Such a reader is judged
// by what it returns: a writer turns both words over, so they must be equal.
type pair struct{ x, y mem.Bool }

func (p *pair) use(r *replay, handle locks.OptimisticHandle, how model.Attempt) {
	if how == model.AttemptRead {
		p.read(r, handle)
		return
	}
	handle.Lock()
	r.ask(model.Request{Kind: model.TellEntered})
	turned := !p.x.Load()
	p.x.StoreRelease(turned)
	p.y.StoreRelease(turned)
	r.ask(model.Request{Kind: model.AskLeave})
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
