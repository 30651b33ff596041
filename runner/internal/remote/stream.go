package remote

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode/program/keeper"
)

// streamWindow is how many bytes may be sent and not yet read. It carries 2 MB/s over a round trip of 250 ms.
const streamWindow = 1 << 20

// streamPart is a message of one stream, in either direction.
type streamPart struct {
	Stream uint64
	Open   bool // start a keeper
	Bytes  []byte
	Read   int // bytes that the sender has read, which may now be sent again
	Close  bool
	// Failure says, with Close, why there is no keeper.
	Failure string
}

// stream is one end of a stream of bytes that shares the link with the calls. A writer waits for the
// reader at the far end, so whatever arrives has room, and no stream holds up the link.
type stream struct {
	id   uint64
	send func(streamPart)

	mu      sync.Mutex
	changed sync.Cond
	arrived bytes.Buffer
	room    int   // for our writes
	read    int   // since the far end was last told
	ended   error // what Read returns after all that has arrived
}

func newStream(id uint64, send func(streamPart)) *stream {
	s := &stream{id: id, send: send, room: streamWindow}
	s.changed.L = &s.mu
	return s
}

// take never waits.
func (s *stream) take(part streamPart) {
	s.mu.Lock()
	if s.ended == nil {
		s.arrived.Write(part.Bytes)
	}
	s.room += part.Read
	s.changed.Broadcast()
	s.mu.Unlock()
	if part.Failure != "" {
		s.end(errors.New(words.Line(part.Failure)))
	} else if part.Close {
		s.end(io.EOF)
	}
}

// end reports whether the stream was open until now.
func (s *stream) end(why error) (wasOpen bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ended != nil {
		return false
	}
	s.ended = why
	s.changed.Broadcast()
	return true
}

func (s *stream) Read(p []byte) (int, error) {
	s.mu.Lock()
	for s.arrived.Len() == 0 && s.ended == nil {
		s.changed.Wait()
	}
	if s.arrived.Len() == 0 {
		defer s.mu.Unlock()
		return 0, s.ended
	}
	n, _ := s.arrived.Read(p)
	toTell := 0
	if s.read += n; s.read >= streamWindow/8 {
		toTell, s.read = s.read, 0
	}
	s.mu.Unlock()
	if toTell > 0 {
		s.send(streamPart{Stream: s.id, Read: toTell})
	}
	return n, nil
}

func (s *stream) Write(p []byte) (written int, err error) {
	for written < len(p) {
		n, err := s.reserve(min(len(p)-written, partSize))
		if err != nil {
			return written, err
		}
		s.send(streamPart{Stream: s.id, Bytes: bytes.Clone(p[written : written+n])})
		written += n
	}
	return written, nil
}

func (s *stream) reserve(wanted int) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.room == 0 && s.ended == nil {
		s.changed.Wait()
	}
	if s.ended != nil {
		return 0, s.ended
	}
	granted := min(wanted, s.room)
	s.room -= granted
	return granted, nil
}

// Close ends both directions. The far end can still read what was written.
func (s *stream) Close() error {
	if s.end(io.ErrClosedPipe) {
		go s.send(streamPart{Stream: s.id, Close: true}) // the link may be stuck
	}
	return nil
}

// OpenKeeper starts the process that runs and records a program on the remote computer, and returns a stream
// to it. The program is killed when the stream is closed or the link is lost.
// It is meant for locklab's profile command, which alone knows what to say on the stream.
func (c *Client) OpenKeeper() (io.ReadWriteCloser, error) {
	c.mu.Lock()
	current := c.current
	c.mu.Unlock()
	return current.openStream()
}

func (c *connection) openStream() (io.ReadWriteCloser, error) {
	c.mu.Lock()
	select {
	case <-c.lost:
		c.mu.Unlock()
		return nil, c.cause
	default:
	}
	c.lastID++
	s := newStream(c.lastID, func(part streamPart) { c.send(call{Stream: &part}) })
	c.streams[s.id] = s
	c.mu.Unlock()
	s.send(streamPart{Stream: s.id, Open: true})
	return s, nil
}

// streams are those of one link that the far end has not closed.
type streams map[uint64]*stream

func (all streams) take(part streamPart) {
	if s := all[part.Stream]; s != nil {
		s.take(part)
	}
	if part.Close {
		delete(all, part.Stream)
	}
}

func (all streams) end(why error) {
	for _, s := range all {
		s.end(why)
	}
}

// openKeeper joins a new stream to a new keeper, until either ends.
func (a *agent) openKeeper(id uint64) {
	s := newStream(id, func(part streamPart) { a.send(answer{Stream: &part}) })
	a.streams[id] = s
	go func() {
		kept, err := keeper.Open()
		if err != nil {
			s.send(streamPart{Stream: id, Close: true, Failure: fmt.Sprintf("on the host, %v", err)})
			return
		}
		go func() {
			// A keeper that has left takes no more, but its last words may still be unread.
			_, _ = io.Copy(kept, s)
			_, _ = io.Copy(io.Discard, s)
			kept.Close()
		}()
		_, _ = io.Copy(s, kept) // however it ends, the client hears of it
		s.Close()
	}()
}
