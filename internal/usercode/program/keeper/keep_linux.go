package keeper

import (
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/locklab/locklab/internal/system/process"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/internal/usercode/program/layout"
	"github.com/locklab/locklab/internal/usercode/program/tap"
)

const (
	batchInterval = 100 * time.Millisecond
	// grace is the time between SIGINT and SIGKILL.
	grace = 2 * time.Second
	// sameKeypress is the time in which a Stop is taken to come from the SIGINT before it.
	sameKeypress = 500 * time.Millisecond
	// tidyingTime is how long the go tool may outlive the rest, to remove its temporary folder.
	tidyingTime = 250 * time.Millisecond
)

// recorder is a tap.Tap, except in tests.
type recorder interface {
	Environment() string
	Take() tap.Batch
	Pause(isPaused bool)
	Close()
}

var startRecorder = func(remote bool) (recorder, error) { return tap.Start(remote) }

var errAbandoned = errors.New("locklab or the guard is gone")

// keeper is the state of the keeper's process. One goroutine owns it, and that one both reaps and signals,
// so the command's PID is never used after it has been given up.
type keeper struct {
	opening
	guard   int // its PID
	tap     recorder
	backlog *backlog
	pipes   *pipes
	relay   *relay

	command int                 // its PID
	status  *syscall.WaitStatus // nil until it has been reaped
	// recorded has the PIDs of the recorded processes that ran at the last batch.
	recorded []int
	// cutShort is TimeUp or Interrupted once we have ended the recording.
	cutShort profile.Ending
	// interrupted is when locklab last told of a SIGINT.
	interrupted time.Time
	isPaused    bool

	nextBatch *time.Timer
	// These are nil until they are due.
	graceOver, tidyingOver <-chan time.Time
}

// keep is the keeper's work. With an error, the guard kills whatever is left.
func keep(descriptor int) error {
	runtime.LockOSThread() // the command is killed if the thread that started it ends
	syscall.CloseOnExec(descriptor)
	k := &keeper{guard: os.Getppid(), backlog: newBacklog(), relay: newRelay()}
	children := make(chan os.Signal, 1)
	signal.Notify(children, syscall.SIGCHLD)

	stream := os.NewFile(uintptr(descriptor), "locklab")
	encoder, decoder := gob.NewEncoder(stream), gob.NewDecoder(stream)
	if err := encoder.Encode(greeting{rebuild.Here, layout.Marker}); err != nil {
		return err
	}
	if err := decoder.Decode(&k.opening); err != nil {
		return err
	}
	if err := k.start(); err != nil {
		return errors.Join(err, encoder.Encode(refusalOf(err)))
	}
	_ = encoder.Encode(refusal{}) // a broken stream shows on the reading side
	orders, allSent := readOrders(decoder), sendReports(encoder, k.backlog)

	err := k.watch(orders, children)
	if err != nil {
		process.KillDescendants(k.note)
	}
	k.tap.Close()
	if err != nil {
		return err
	}
	go func(end End) {
		k.pipes.drain()
		k.backlog.addEnd(end)
	}(k.end())
	for open := true; open; {
		select {
		case _, open = <-orders:
		case <-allSent:
			open = false
		}
	}
	return nil
}

func (k *keeper) start() (err error) {
	if err := process.AdoptOrphans(); err != nil {
		return fmt.Errorf("this system does not let locklab keep track of the command's processes (%w); "+
			"record on another Linux host, with --ssh", err)
	}
	path, err := k.locate()
	if err != nil {
		return err
	}
	if k.tap, err = startRecorder(k.Remote); err != nil {
		return err
	}
	if err = k.startCommand(path); err != nil {
		k.tap.Close()
	}
	return err
}

func readOrders(decoder *gob.Decoder) <-chan order {
	orders := make(chan order)
	go func() {
		defer close(orders)
		for {
			var next order
			// However locklab ends, the kernel closes its end of the stream.
			if decoder.Decode(&next) != nil {
				return
			}
			orders <- next
		}
	}()
	return orders
}

func sendReports(encoder *gob.Encoder, from *backlog) (allSent <-chan struct{}) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		for next := (report{}); next.End == nil; {
			next = from.next()
			_ = encoder.Encode(next) // a broken stream shows on the reading side
		}
	}()
	return done
}

// watch returns when the command has ended by itself, or has been cut short and nothing of it is left.
func (k *keeper) watch(orders <-chan order, children <-chan os.Signal) error {
	k.nextBatch = time.NewTimer(batchInterval)
	for {
		select {
		case <-k.nextBatch.C:
			if os.Getppid() != k.guard {
				return errAbandoned
			}
			k.takeInTurn()
		case next, open := <-orders:
			if !open {
				return errAbandoned
			}
			if next.Kind == kill {
				k.endRecording(profile.Interrupted)
				process.KillDescendants(k.note)
				return nil
			}
			k.obey(next)
		case <-children:
			if k.reap() {
				return nil
			}
		case got := <-k.relay.caught:
			k.relay.hear(got)
		case <-k.graceOver:
			k.tidyingOver = time.After(k.killAllButGo())
		case <-k.tidyingOver:
			process.KillDescendants(k.note)
			return nil
		}
	}
}

func (k *keeper) obey(o order) {
	switch o.Kind {
	case passSignal:
		s, known := signalNamed(o.Signal)
		if known {
			k.relay.unlessGroupGot(s, func() { k.pass(s) })
		}
		if s == syscall.SIGINT {
			k.interrupted = time.Now()
		}
	case pause, resume:
		k.pause(o.Kind == pause && k.cutShort == "")
	case stop:
		k.stop(profile.Interrupted)
	default:
		k.pipes.obey(o)
	}
}

// take sends a batch, unless the recording has ended. It returns the time recorded.
func (k *keeper) take() time.Duration {
	if k.cutShort != "" {
		return 0
	}
	batch := k.tap.Take()
	k.recorded = k.recorded[:0]
	for _, p := range batch.Processes {
		if !p.Ended {
			k.recorded = append(k.recorded, p.PID)
		}
	}
	k.backlog.addBatch(batch)
	return batch.Recorded
}

func (k *keeper) takeInTurn() {
	left := k.Request.For - k.take()
	switch {
	case k.Request.For == 0 || len(k.recorded) == 0 && left > 0:
		k.nextBatch.Reset(batchInterval)
	case left > 0:
		k.nextBatch.Reset(min(left+time.Millisecond, batchInterval))
	default:
		k.stop(profile.TimeUp)
	}
}

// pause keeps the tap's clock stopped for longer than the program, so that no hold gets any of the pause.
func (k *keeper) pause(isPaused bool) {
	all := func(process.Descendant) bool { return true }
	switch {
	case isPaused == k.isPaused:
	case isPaused:
		k.tap.Pause(true)
		signalDescendants(syscall.SIGSTOP, all)
	default:
		signalDescendants(syscall.SIGCONT, all)
		k.tap.Pause(false)
	}
	k.isPaused = isPaused
}

func (k *keeper) endRecording(ending profile.Ending) {
	if k.cutShort == "" {
		k.take()
		k.cutShort = ending
	}
}

func (k *keeper) stop(ending profile.Ending) {
	if k.cutShort != "" {
		return
	}
	k.endRecording(ending)
	k.pause(false)
	// One Ctrl-C may lead to both Signal and Stop, and many programs give up tidying at a second.
	if time.Since(k.interrupted) > sameKeypress {
		k.relay.unlessGroupGot(syscall.SIGINT, k.interrupt)
	}
	k.graceOver = time.After(grace)
}

// reap reports whether the run is over.
func (k *keeper) reap() bool {
	if k.status == nil && process.HasEnded(k.command) {
		k.take() // its CPU time can be read only until it is reaped
	}
	anyLeft := process.Reap(k.note)
	if k.cutShort != "" {
		return !anyLeft
	}
	if k.status != nil {
		k.take()
	}
	return k.status != nil
}

func (k *keeper) note(pid int, status syscall.WaitStatus) {
	if pid == k.command && k.status == nil {
		k.status = &status
	}
}

func (k *keeper) end() End {
	status := syscall.WaitStatus(syscall.SIGKILL) // if it has outlasted even that
	if k.status != nil {
		status = *k.status
	}
	end := End{Ending: profile.Exited, Status: status.ExitStatus()}
	if status.Signaled() {
		end = End{Ending: profile.Signalled, Status: 128 + int(status.Signal()), Signal: nameOf(status.Signal())}
	}
	switch k.cutShort {
	case profile.TimeUp:
		return End{Ending: profile.TimeUp}
	case profile.Interrupted:
		end.Ending = profile.Interrupted
	}
	return end
}

func nameOf(s syscall.Signal) string {
	if name := unix.SignalName(s); name != "" {
		return name
	}
	return s.String()
}
