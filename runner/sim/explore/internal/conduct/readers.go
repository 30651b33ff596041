package conduct

import "github.com/locklab/locklab/runner/sim/internal/interp"

// startReading returns a lock with one reader inside, another reader outside, and a writer outside.
func (o *observer) startReading() (m *machine, reader, writer *thread, err error) {
	if !o.lock.Reads {
		return nil, nil, nil, breach{text: "it needs the methods RLock and RUnlock"}
	}
	if m, err = o.startLock(3); err != nil {
		return nil, nil, nil, err
	}
	first, reader, writer := m.threads[0], m.threads[1], m.threads[2]
	first.call, reader.call = interp.CallRLock, interp.CallRLock
	m.enter(first)
	return m, reader, writer, m.err
}

func (o *observer) readersShare() error {
	m, reader, _, err := o.startReading()
	if err != nil {
		return err
	}
	m.try(reader)
	if m.err != nil || reader.isInside() {
		return m.err
	}
	at := reader.next.Site.Line()
	return breachAt(at, "while one reader is inside and no writer has come, a second reader waits, at %v", at)
}

func (o *observer) writerComesFirst() error {
	m, reader, writer, err := o.startReading()
	if err != nil {
		return err
	}
	m.try(writer)
	m.try(reader)
	if m.err == nil && reader.isInside() {
		return breach{text: "a writer was waiting for a reader to leave, and a new reader got in ahead of it. " +
			"Readers that keep coming can keep the writer out for ever"}
	}
	return m.err
}
