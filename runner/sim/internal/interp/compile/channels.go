package compile

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/runner/sim/internal/interp"
)

func (c *compiler) onChannel(channel ssa.Value, method string, arguments ...value) value {
	return c.ofStubMethod(c.channelType(), method, append([]value{c.valueOf(channel)}, arguments...)...)
}

func elementOf(channel ssa.Value) types.Type { return channel.Type().Underlying().(*types.Chan).Elem() }

func (c *compiler) makeChannel(in *ssa.MakeChan) value {
	room := c.word(in.Size)
	if room == 0 || !c.IsConstant(room) {
		c.learn(&c.usesChannelsFully)
	}
	maker := "makeChannel"
	if c.countsTokens() {
		maker = "makeTokens"
	}
	return c.ofStub(maker, one(room))
}

func (c *compiler) closeChannel(channel ssa.Value) {
	c.learn(&c.usesChannelsFully)
	c.ofStubMethod(c.machine.Type("Channel").Type(), "close", c.valueOf(channel))
}

// sent returns a value as the one word that a channel holds.
func (c *compiler) sent(v ssa.Value) value {
	if c.countsTokens() {
		return one(0)
	}
	return one(c.real(c.pack(v, v.Type(), c.valueOf(v))))
}

func (c *compiler) receive(in *ssa.UnOp) value {
	t, isUsed := elementOf(in.X), len(*in.Referrers()) > 0
	if in.CommaOk || isUsed && len(c.wordsOf(t)) > 0 {
		c.learn(&c.usesChannelsFully)
	}
	got := c.onChannel(in.X, "receive")
	results := c.received(got[0].register, got[1].register, t)
	if in.CommaOk {
		return append(results, got[1])
	}
	return results
}

// received returns the value that a channel's word stands for, or the zero value unless it arrived.
func (c *compiler) received(word, arrived register, t types.Type) value {
	results := c.newValue(t)
	c.assign(results, c.zero(t))
	c.when(arrived, func() {
		c.assign(results, c.unbox(value{{}, {register: word}}, t))
		if types.Unalias(t).String() == "time.Time" {
			tick := c.constant(uint64(c.machine.Const("tick").Value.Int64()))
			isTick := c.binary(token.EQL, number{}, word, tick)
			c.when(isTick, func() { c.move(results[0].register, c.ask(interp.Now, 0)) })
		}
	})
	return results
}

func (c *compiler) selectCase(in *ssa.Select) value {
	usesValue := slices.ContainsFunc(*in.Referrers(), func(user ssa.Instruction) bool {
		part, is := user.(*ssa.Extract)
		return is && part.Index > 0 && len(c.wordsOf(part.Type())) > 0 && len(*part.Referrers()) > 0
	})
	if len(in.States) == 1 {
		c.frame.moveTo(in.States[0].Pos)
	}
	if in.Blocking || len(in.States) != 1 || usesValue {
		c.learn(&c.usesChannelsFully)
	}
	if c.countsTokens() {
		return c.tryToken(in)
	}
	channel := c.machine.Type("Channel").Type()
	c.ask(interp.Turn, 0)
	for _, state := range in.States {
		c.ofStubMethod(channel, "touch", c.valueOf(state.Chan))
	}
	options := one(0)
	for _, state := range in.States {
		sends, word := state.Dir == types.SendOnly, one(0)
		if sends {
			word = c.sent(state.Send)
		}
		options = c.ofStub("addOption", options, c.valueOf(state.Chan), one(c.constant(interp.Bit(sends))), word)
	}
	got := c.ofStub("finishSelect", options, one(c.constant(interp.Bit(in.Blocking))))
	chosen, word, arrived := got[0].register, got[1].register, got[2].register
	results := value{got[0], got[2]}
	for i, state := range in.States {
		if state.Dir == types.RecvOnly {
			isThis := c.binary(token.EQL, number{}, chosen, c.constant(uint64(i)))
			isHere := c.binary(token.AND, number{}, isThis, arrived)
			results = append(results, c.received(word, isHere, elementOf(state.Chan))...)
		}
	}
	return results
}

// tryToken is a select of one case and a default.
func (c *compiler) tryToken(in *ssa.Select) value {
	method := "tryReceive"
	if in.States[0].Dir == types.SendOnly {
		method = "trySend"
	}
	succeeded, results := c.onChannel(in.States[0].Chan, method)[0].register, c.zero(in.Type())
	results[0].register = c.binary(token.SUB, interp.Signed64, succeeded, c.constant(1))
	return results
}
