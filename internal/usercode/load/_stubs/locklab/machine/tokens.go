package machine

// tokens is a channel that only counts its elements. A timed run lays the catalog's chan over it, if a
// program needs no more of any channel.
type tokens struct {
	queued, room int32
	_            [24]byte
}

func putToken(c *tokens)
func takeToken(c *tokens)
func tryPutToken(c *tokens) bool
func tryTakeToken(c *tokens) bool

func makeTokens(room int) *tokens { return &tokens{room: int32(room)} }

func (c *tokens) send(Word) {
	if c == nil {
		Await(new(int32), 1, 1, 0)
	}
	putToken(c)
}

func (c *tokens) receive() (Word, bool) {
	if c == nil {
		Await(new(int32), 1, 1, 0)
	}
	takeToken(c)
	return 0, true
}

func (c *tokens) trySend() bool    { return c != nil && tryPutToken(c) }
func (c *tokens) tryReceive() bool { return c != nil && tryTakeToken(c) }

func (c *tokens) capacity() int {
	if c == nil {
		return 0
	}
	return int(c.room)
}

func (c *tokens) length() int {
	if c == nil {
		return 0
	}
	Try(&c.queued, 0, c.room, 0)
	return int(c.queued)
}
