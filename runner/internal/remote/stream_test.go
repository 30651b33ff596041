package remote

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"testing"
	"testing/synctest"
)

func joinedStreams() (near, far *stream) {
	near = newStream(1, func(part streamPart) { far.take(part) })
	far = newStream(1, near.take)
	return near, far
}

func TestAStreamWaitsForItsReaderAndLosesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, far := joinedStreams()
		sent := make([]byte, 3*streamWindow+5)
		_, _ = rand.NewChaCha8([32]byte{}).Read(sent)
		go func() {
			_, _ = near.Write(sent)
			near.Close()
		}()
		synctest.Wait()
		if held := far.arrived.Len(); held != streamWindow {
			t.Errorf("%d bytes wait to be read", held)
		}
		if got, err := io.ReadAll(far); err != nil || !bytes.Equal(got, sent) {
			t.Errorf("%d bytes of %d arrived (%v)", len(got), len(sent), err)
		}
	})
}

func TestALostLinkWakesAStreamsReaderAndWriter(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, _ := joinedStreams()
		failures := make(chan error)
		for _, use := range []func([]byte) (int, error){near.Read, near.Write} {
			go func() {
				_, err := use(make([]byte, 2*streamWindow))
				failures <- err
			}()
		}
		synctest.Wait()
		streams{1: near}.end(ErrLinkLost)
		for range 2 {
			if err := <-failures; !errors.Is(err, ErrLinkLost) {
				t.Errorf("got %v", err)
			}
		}
	})
}
