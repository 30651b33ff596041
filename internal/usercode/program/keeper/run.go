package keeper

import (
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"golang.org/x/term"

	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/internal/usercode/program/layout"
)

// Run is a command that a keeper runs. Its methods may be called from any goroutine, also after the end.
type Run struct {
	stream   io.ReadWriteCloser
	messages chan Message
	backlog  *backlog
	over     chan struct{}

	orders     chan order
	stop, kill sync.Once
	// underWay has an element for each piece of input that the command has not taken.
	underWay chan struct{}
}

// ignoredAtStart has the signals that the command would inherit as ignored, as under nohup. Go
// forgets that once they are caught, and never tells it of other signals.
var ignoredAtStart = func() (names []signalName) {
	for _, s := range []os.Signal{syscall.SIGHUP, syscall.SIGINT} {
		if signal.Ignored(s) {
			names = append(names, signalName(s.String()))
		}
	}
	return names
}()

// Start runs a command on this computer. It does not call CheckBinary.
func Start(r Request) (*Run, error) {
	stream, err := launch(r.Output != Captured, false)
	if err != nil {
		return nil, err
	}
	return begin(stream, opening{Request: r})
}

// StartOver runs a command through a keeper that Open has started on another computer, in the home folder
// there. If this computer has a file at r.Path that can be recorded there, that one is sent and run.
// The stream is closed when the run ends or fails to start. To give up a slow start, close it sooner.
func StartOver(stream io.ReadWriteCloser, r Request) (*Run, error) {
	hasInput := r.Output != Captured && !term.IsTerminal(int(os.Stdin.Fd()))
	return begin(stream, opening{Request: r, Remote: true, HasInput: hasInput})
}

func begin(stream io.ReadWriteCloser, o opening) (*Run, error) {
	encoder, decoder := gob.NewEncoder(stream), gob.NewDecoder(stream)
	if err := shakeHands(encoder, decoder, o); err != nil {
		stream.Close()
		return nil, err
	}
	r := &Run{
		stream:   stream,
		messages: make(chan Message),
		backlog:  newBacklog(),
		over:     make(chan struct{}),
		orders:   make(chan order, 4*inputWindow),
		underWay: make(chan struct{}, inputWindow),
	}
	go r.transmit(encoder)
	go r.receive(decoder, [channels]*os.File{toStdout: os.Stdout, toStderr: os.Stderr})
	go r.deliver()
	if o.HasInput {
		go r.passInput(os.Stdin)
	}
	return r, nil
}

func shakeHands(encoder *gob.Encoder, decoder *gob.Decoder, o opening) error {
	notStarted := func(err error) error { return fmt.Errorf("the command was not started: %w", explainLoss(err)) }
	var theirs greeting
	if err := decoder.Decode(&theirs); err != nil {
		return notStarted(err)
	}
	if theirs.Marker != layout.Marker {
		return errors.New("the locklab there has another version of the recorder; install the same on both")
	}
	var unfitHere error
	if o.Remote && !o.Request.IsGo {
		o.Program, unfitHere = programFor(theirs.Platform, o.Request.Path)
	}
	o.Ignored = ignoredAtStart
	if err := encoder.Encode(o); err != nil {
		return notStarted(err)
	}
	var answer refusal
	if err := decoder.Decode(&answer); err != nil {
		return notStarted(err)
	}
	switch err := answer.err(); {
	case err == nil || !o.Remote:
		return err
	case isNotFound(err) && unfitHere != nil && !isNotFound(unfitHere):
		return unfitHere
	case isNotFound(err) && isNotFound(unfitHere):
		return fmt.Errorf("both here and in the home folder on the host, %w", err)
	default:
		return fmt.Errorf("on the host, %w", err)
	}
}

func isNotFound(err error) bool {
	binary, isOfBinary := errors.AsType[*BinaryError](err)
	return isOfBinary && binary.Problem == NotFound
}

// programFor returns the file here, if it can be recorded on a platform.
func programFor(platform rebuild.Platform, path string) ([]byte, error) {
	if err := checkBinary(path, platform); err != nil {
		return nil, err
	}
	found, err := find(path)
	if err != nil {
		return nil, err
	}
	return os.ReadFile(found)
}

func explainLoss(err error) error {
	for _, closed := range []error{io.EOF, io.ErrUnexpectedEOF, syscall.ECONNRESET, syscall.EPIPE} {
		if errors.Is(err, closed) {
			return errors.New("the process that records it was killed")
		}
	}
	return err
}

// Messages is closed after the message with End. Read it until then.
func (r *Run) Messages() <-chan Message { return r.messages }

// Signal passes on a signal that locklab got, unless the command got it too. It does not block.
func (r *Run) Signal(s os.Signal) {
	select {
	case r.orders <- order{Kind: passSignal, Signal: signalName(s.String())}:
	default: // the system, too, joins signals that pile up
	}
}

// Stop ends the recording with a last batch, and sends SIGINT as Ctrl-C would. It kills all of the command's
// processes that are left 2 s later. Right after Signal with SIGINT, it sends no second one. It does not block.
func (r *Run) Stop() { r.stop.Do(func() { go r.send(order{Kind: stop}) }) }

// Kill is Stop without the 2 s. It may follow Stop.
func (r *Run) Kill() { r.kill.Do(func() { go r.send(order{Kind: kill}) }) }

// Pause stops all the command's processes, or lets them go on. The recording leaves that time out.
// It does not block, unless many orders are waiting for a slow link.
func (r *Run) Pause(isPaused bool) {
	if isPaused {
		r.send(order{Kind: pause})
	} else {
		r.send(order{Kind: resume})
	}
}

func (r *Run) send(o order) {
	select {
	case r.orders <- o:
	case <-r.over:
	}
}

func (r *Run) transmit(encoder *gob.Encoder) {
	for {
		select {
		case next := <-r.orders:
			_ = encoder.Encode(next) // a broken stream shows on the reading side
		case <-r.over:
			return
		}
	}
}

func (r *Run) passInput(from io.Reader) {
	for {
		select {
		case r.underWay <- struct{}{}:
		case <-r.over:
			return
		}
		piece := make([]byte, 32<<10)
		n, err := from.Read(piece)
		r.send(order{Kind: feedInput, Input: piece[:n]})
		if err != nil {
			r.send(order{Kind: closeInput})
			return
		}
	}
}

func (r *Run) receive(decoder *gob.Decoder, files [channels]*os.File) {
	var next report
	for next.End == nil {
		next = report{}
		if err := decoder.Decode(&next); err != nil {
			next = report{End: &End{Ending: profile.Lost, Status: 1, Cause: explainLoss(err).Error()}}
		}
		if next.Batch != nil {
			r.backlog.addBatch(*next.Batch)
		}
		for range next.InputTaken {
			<-r.underWay
		}
		r.passOutput(next.Output, files)
	}
	close(r.over)
	r.awaitExit()
	r.backlog.addEnd(*next.End)
}

func (r *Run) passOutput(outputs [channels][]byte, files [channels]*os.File) {
	for to := range channels {
		switch output := outputs[to]; {
		case len(output) == 0:
		case to == toMessages:
			r.backlog.addOutput(to, output)
		default:
			if _, err := files[to].Write(output); err != nil {
				r.send(order{Kind: closeOutput, Channel: to})
			}
		}
	}
}

// awaitExit lets the keeper and its guard leave first, so that nothing of ours outlives the End.
func (r *Run) awaitExit() {
	impatience := time.AfterFunc(time.Second, func() { r.stream.Close() })
	_, _ = io.Copy(io.Discard, r.stream)
	if impatience.Stop() {
		r.stream.Close()
	}
}

func (r *Run) deliver() {
	defer close(r.messages)
	for {
		next := r.backlog.next()
		if output := next.Output[toMessages]; len(output) > 0 {
			r.messages <- Message{Output: output}
		}
		if next.Batch != nil {
			r.messages <- Message{Batch: next.Batch}
		}
		if next.End != nil {
			r.messages <- Message{End: next.End}
			return
		}
	}
}
