package keeper

import (
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/locklab/locklab/internal/system/process"
)

// passedOn are the signals that locklab passes on to the command.
var passedOn = []os.Signal{
	syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGUSR1, syscall.SIGUSR2,
}

func signalNamed(name signalName) (s os.Signal, known bool) {
	i := slices.IndexFunc(passedOn, func(s os.Signal) bool { return s.String() == string(name) })
	if i < 0 {
		return nil, false
	}
	return passedOn[i], true
}

const (
	// signalLag is how long the keeper's copy of a signal may trail locklab's.
	signalLag = 50 * time.Millisecond
	// signalMemory is how long locklab may take to tell of its own copy.
	signalMemory = 2 * time.Second
	// fence is a real-time signal that the keeper sends to itself. Lower signals are delivered first, so
	// when it arrives, all that were sent before have too, however busy the machine is.
	fence = syscall.Signal(60)
)

// relay tells a signal to locklab alone from one to its whole process group, such as Ctrl-C. The keeper
// is in that group, and so gets a copy of just those that the command gets by itself.
type relay struct {
	caught         chan os.Signal
	commandInGroup bool
	// copies has the times of the keeper's copies that locklab has not yet told of.
	copies    map[os.Signal][]time.Time
	undecided []undecidedSignal
}

type undecidedSignal struct {
	signal os.Signal
	told   time.Time
	send   func()
}

func newRelay() *relay {
	r := &relay{caught: make(chan os.Signal, 64), copies: map[os.Signal][]time.Time{}}
	r.catchAll()
	return r
}

func (r *relay) catchAll() { signal.Notify(r.caught, append(slices.Clip(passedOn), fence)...) }

// start starts the command with the signals as locklab found them. A child inherits those that are
// ignored, and gets the default for those that are caught.
func (r *relay) start(command *exec.Cmd, o opening) error {
	for _, name := range o.Ignored {
		if s, known := signalNamed(name); known {
			signal.Ignore(s)
		}
	}
	defer r.catchAll()
	r.commandInGroup = o.sharesTerminal()
	if !r.commandInGroup {
		// The command goes on while locklab is stopped, so the recording must too.
		signal.Notify(make(chan os.Signal, 1), syscall.SIGTSTP, syscall.SIGTTIN, syscall.SIGTTOU)
	}
	for len(r.caught) > 0 {
		<-r.caught // the command was not there to get it
	}
	return command.Start()
}

// unlessGroupGot calls send, now or from hear, unless the command has got the signal already.
func (r *relay) unlessGroupGot(s os.Signal, send func()) {
	if !r.commandInGroup {
		send()
		return
	}
	r.undecided = append(r.undecided, undecidedSignal{s, time.Now(), send})
	time.AfterFunc(signalLag, func() { _ = syscall.Kill(os.Getpid(), fence) })
}

// hear takes each signal from caught.
func (r *relay) hear(s os.Signal) {
	if s != fence {
		r.forget(s, time.Now())
		r.copies[s] = append(r.copies[s], time.Now())
		return
	}
	// Go may join several fences into one.
	for len(r.undecided) > 0 && time.Since(r.undecided[0].told) >= signalLag {
		next := r.undecided[0]
		r.undecided = r.undecided[1:]
		r.forget(next.signal, next.told)
		if copies := r.copies[next.signal]; len(copies) > 0 {
			r.copies[next.signal] = copies[1:]
		} else {
			next.send()
		}
	}
}

func (r *relay) forget(s os.Signal, now time.Time) {
	r.copies[s] = slices.DeleteFunc(r.copies[s], func(got time.Time) bool { return now.Sub(got) > signalMemory })
}

// pass sends a signal to the program that the user has in mind.
func (k *keeper) pass(s os.Signal) {
	if !k.Request.IsGo {
		if k.status == nil {
			_ = syscall.Kill(k.command, s.(syscall.Signal)) // it may have become another user's
		}
		return
	}
	k.take() // one may have started since the last batch
	isRecorded := func(d process.Descendant) bool { return !d.Ended && slices.Contains(k.recorded, d.PID) }
	if !signalDescendants(s, isRecorded) {
		signalDescendants(s, k.inCommandsGroup())
	}
}

// interrupt sends SIGINT where a terminal would. The go tool needs it too, or it would start its next test.
func (k *keeper) interrupt() { signalDescendants(syscall.SIGINT, k.inCommandsGroup()) }

func (k *keeper) inCommandsGroup() func(process.Descendant) bool {
	group := k.command
	if k.sharesTerminal() {
		group = syscall.Getpgrp()
	}
	return func(d process.Descendant) bool { return d.Group == group || d.PID == k.command }
}

// killAllButGo returns how long to wait before killing all.
func (k *keeper) killAllButGo() time.Duration {
	if !k.Request.IsGo {
		return 0
	}
	signalDescendants(syscall.SIGKILL, func(d process.Descendant) bool { return d.PID != k.command })
	return tidyingTime
}

func signalDescendants(s os.Signal, chosen func(process.Descendant) bool) (anyChosen bool) {
	for _, descendant := range process.Descendants() {
		if chosen(descendant) {
			descendant.Signal(s)
			anyChosen = true
		}
	}
	return anyChosen
}
