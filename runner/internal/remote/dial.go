package remote

import (
	"context"
	_ "embed"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/locklab/locklab/internal/draw/text/shell"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/process"
	"github.com/locklab/locklab/runner/internal/version"
)

var (
	//go:embed guard.sh
	guardScript string
	//go:embed install.sh
	installScript string
)

// stepLimit is how long a step may show no sign of life. It is as long as sshd usually waits for a login.
const stepLimit = 2 * time.Minute

// stage is how far a dialling has come.
type stage int

const (
	loggingIn  stage = iota
	queued           // Via has been started, and has not yet started the script or the agent
	installing       // install.sh runs
	building         // it waits for us
	starting
)

// dialling is one attempt to start an agent.
type dialling struct {
	Route
	login login
	link  *link
	// moved gets the stage at each sign of life.
	moved chan stage

	stage    stage
	uname    string
	refusals []string
	// unfit has the reason why a program cannot start on the host, by its checksum.
	unfit map[checksum]string
}

// errNoShell is matched where a login worked, but our script did not start.
var errNoShell = errors.New("sh did not start there")

func (r Route) dial(ctx context.Context, unattended bool) (*connection, error) {
	login := r.findLogin(ctx, unattended)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	arguments := r.command(login)
	command := exec.Command(arguments[0], arguments[1:]...)
	if unattended {
		process.KeepFromTerminal(command)
	}
	askToEnd := os.Interrupt
	if r.OutlastInterrupt {
		process.KeepFromInterrupt(command)
		askToEnd = syscall.SIGTERM
	}
	start := startFree
	if r.Host != "" {
		start = startTied
	}
	l, err := startLink(r.Name(), command, start, askToEnd)
	switch {
	case err != nil && r.Host != "":
		return nil, fmt.Errorf("%s: cannot start ssh; install the OpenSSH client: %w", r.Host, err)
	case err != nil:
		return nil, fmt.Errorf("cannot start %s: %w", r.viaName(), err)
	}
	d := &dialling{Route: r, login: login, link: l, moved: make(chan stage), unfit: map[checksum]string{}}
	limited, giveUp := context.WithCancelCause(ctx)
	defer giveUp(nil)
	defer context.AfterFunc(limited, l.close)()
	watched := make(chan struct{})
	go func() {
		defer close(watched)
		d.watch(giveUp)
	}()
	c, err := d.shakeHands(limited)
	close(d.moved)
	<-watched
	if limited.Err() != nil {
		err = context.Cause(limited)
	}
	if err != nil {
		l.close()
		return nil, unlessInterrupted(ctx, fmt.Errorf("%s: %w", r.Name(), err))
	}
	return c, nil
}

// watch tells the user why it takes long, and gives up on a step that nobody has a reason to wait for.
func (d *dialling) watch(giveUp func(error)) {
	const patience = time.Second // a quick start is silent
	ticker := time.NewTicker(patience / 4)
	defer ticker.Stop()
	began := time.Now()
	for now, since, remindAt := loggingIn, began, 2*patience; ; {
		select {
		case next, open := <-d.moved:
			if !open {
				return
			}
			now, since = next, time.Now()
		case <-ticker.C:
		}
		if time.Since(began) > patience {
			for line := range strings.Lines(d.link.stderr.news()) {
				d.notice(words.Tidy(line))
			}
		}
		switch waited := time.Since(since); {
		case now == queued && waited > remindAt:
			d.notice(fmt.Sprintf("waiting for %s to start the job, %s so far; Ctrl-C withdraws it",
				d.viaName(), units.Roughly(waited)))
			remindAt = min(max(2*remindAt, 30*time.Second), remindAt+15*time.Minute)
		case now == loggingIn && d.login.isOverdue(waited),
			(now == installing || now == starting) && waited > stepLimit:
			giveUp(fmt.Errorf("no answer in %s; check that 'ssh %s' works", waited.Truncate(time.Second), d.Name()))
		}
	}
}

func (d *dialling) reach(next stage) {
	d.stage = next
	d.moved <- next
}

// run has the sh at the far end run a script. sh reads all of it before it starts, and nothing
// more is sent until the script has spoken, so sh never takes what is meant for another.
func (d *dialling) run(script string, arguments ...string) {
	const frame = "{\nsay() { printf '\\nlocklab-%%s\\n' \"$*\"; }\nset -- %s\n%sexit\n}\n"
	// A broken link shows on the reading side.
	fmt.Fprintf(d.link.stdin, frame, shell.Join(shell.POSIX, arguments), script)
}

// install starts the agent, unless the user has named one.
func (d *dialling) install() {
	if len(d.Via) > 0 {
		d.reach(queued)
	}
	if d.Program == "" {
		d.run(installScript, agentName())
	}
}

func (d *dialling) shakeHands(ctx context.Context) (*connection, error) {
	if d.guarded() {
		d.run(guardScript, d.viaCommand()...)
	} else {
		d.install()
	}
	for {
		about, rest, err := nextLine(d.link.lines)
		switch {
		case errors.Is(err, errTooChatty):
			return nil, fmt.Errorf("it did not answer as locklab: %w", err)
		case err != nil:
			return nil, d.explainExit()
		}
		switch about {
		case topicGuarded:
			if d.stage == loggingIn {
				d.install()
			}
		case topicTerminal:
			return nil, errors.New("the command gives the agent a terminal; leave out -t or --pty")
		case topicHost:
			if d.uname != "" {
				return nil, errSeveral
			}
			d.uname = rest
			d.reach(installing)
		case topicSend:
			if err := d.sendAgent(ctx, packing(rest)); err != nil {
				return nil, err
			}
		case topicUnfit:
			sum, said, _ := strings.Cut(rest, " ")
			d.unfit[checksum(sum)] = whyUnfit(said)
		case topicRefused:
			d.refusals = append(d.refusals, words.Tidy(rest))
		case topicStarting:
			d.reach(starting)
		case topicAgent:
			return d.meet(greetedAs(rest))
		}
	}
}

func (d *dialling) sendAgent(ctx context.Context, wanted packing) error {
	d.reach(building)
	platform, err := platformOf(d.uname)
	if err != nil {
		return err
	}
	agent, err := agentFor(ctx, platform, d.unfit, d.notice)
	if err != nil {
		return err
	}
	if len(d.refusals) > 0 {
		d.notice("passing over " + d.refusals[len(d.refusals)-1])
	}
	packed := wanted.pack(agent.program)
	d.notice(fmt.Sprintf("installing the agent, %.0f MB, which later visits will reuse", float64(len(packed))/1e6))
	fmt.Fprintf(d.link.stdin, "%d %s\n", len(packed), agent.sum)
	for part := range slices.Chunk(packed, partSize) {
		d.reach(installing)
		if _, err := d.link.stdin.Write(part); err != nil {
			break // the reading side tells why
		}
	}
	return nil
}

func (d *dialling) meet(theirs build) (*connection, error) {
	ours := thisBuild()
	if !ours.worksWith(theirs) {
		return nil, fmt.Errorf("the locklab there is version %s, and this one is %s; "+
			"install the same on both, or leave out --remote-path to have that done", theirs, ours)
	}
	answers := gob.NewDecoder(&dataReader{from: d.link.lines})
	var h hello
	if err := answers.Decode(&h); errors.Is(err, errSeveral) {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("%w while locklab was starting: %w", ErrLinkLost, err)
	}
	if theirs.code == ours.code && ours.code != "" {
		h.Info.Locklab = version.String() // the copy there may date from a version with the same code
	}
	return newConnection(d.link, answers, h, len(d.Via) > 0), nil
}

// Exit statuses of a shell, and of ssh itself.
const cannotRun, notFound, sshFailed = 126, 127, 255

var tcshCannotRun = regexp.MustCompile(`: (Permission denied|Exec format error)\.`)

// loginRefusal is how ssh says that a host did not accept our keys or passwords.
var loginRefusal = regexp.MustCompile(`.*(Permission denied \(|Too many authentication failures).*`)

// refusedLogin is the error of a login that the host, or a jump host, has refused.
type refusedLogin struct{ error }

func (d *dialling) couldNotConnect(said string) error {
	return fmt.Errorf("ssh could not connect (%s); check that 'ssh %s' works", said, d.Host)
}

// explainExit says why the far end left before an agent had greeted us.
func (d *dialling) explainExit() error {
	d.link.close()
	status, said := d.link.status(), d.link.lastWords()
	// tcsh exits with 1 for both.
	if status == 1 && strings.HasSuffix(said, ": Command not found.") {
		status = notFound
	} else if status == 1 && tcshCannotRun.MatchString(said) {
		status = cannotRun
	}
	switch {
	case d.Host != "" && status == sshFailed && d.stage == loggingIn:
		// After a jump host has refused us, ssh ends by saying only that the connection was closed.
		if refusal := loginRefusal.FindString(d.link.stderr.all()); refusal != "" {
			return refusedLogin{d.couldNotConnect(words.Tidy(refusal))}
		}
		return d.couldNotConnect(said)
	case d.Host != "" && status == sshFailed:
		return fmt.Errorf("%w while locklab was starting (%s)", ErrLinkLost, said)
	case d.stage == starting:
		return fmt.Errorf(
			"the agent cannot run there (%s); build locklab on that host, and give its path with --remote-path", said)
	case d.stage == installing && d.refusals != nil:
		return fmt.Errorf("the agent cannot be installed:\n  %s\n"+
			"Make room there, or set XDG_CACHE_HOME there to a folder that will do, "+
			"or install locklab and give its path with --remote-path", strings.Join(d.refusals, "\n  "))
	case d.stage == installing:
		return fmt.Errorf("installing the agent failed (%s)", said)
	case d.stage == queued && status == 0:
		return fmt.Errorf("%s ended and started no agent; "+
			"it must run its further arguments and pass its input on, as 'kubectl exec -i POD --' does",
			d.viaName())
	case d.stage == queued:
		return fmt.Errorf("%s started no agent (%s)", d.viaName(), said)
	case d.Program == "" || len(d.Via) > 0:
		return fmt.Errorf("%w (%s); install locklab on that host, and give its path with --remote-path",
			errNoShell, said)
	case status == notFound:
		return fmt.Errorf(
			"%s was not found there; correct --remote-path, or leave it out to have the agent installed", d.Program)
	case status == cannotRun:
		return fmt.Errorf(
			"%s cannot run there (%s); it must be executable, and built for that host's system and processor",
			d.Program, said)
	}
	return fmt.Errorf("%s there did not answer as locklab %s (%s); "+
		"correct --remote-path, or leave it out to have the agent installed",
		d.Program, version.String(), said)
}
