// Package remote is the link to another computer, through ssh or a scheduler's command, and the
// agent at its far end.
package remote

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"sync"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// ErrLinkLost is matched by the errors of a Client whose connection has ended.
var ErrLinkLost = errors.New("the link was lost")

// outlook says what is being done about a lost link.
type outlook struct {
	brief  string // fits a status line
	detail string
}

// lostLink is a lost link's error, with its outlook.
type lostLink struct {
	cause error
	outlook
}

func (l lostLink) Error() string {
	if l.detail == "" {
		return fmt.Sprintf("%v; %s", l.cause, l.brief)
	}
	return fmt.Sprintf("%v; %s (%s)", l.cause, l.brief, l.detail)
}

func (l lostLink) Unwrap() error { return l.cause }

// Outlook tells a screen, in a few words, whether the link will come back.
func (l lostLink) Outlook() string { return l.brief }

// Client is a Host at the far end of a Route.
type Client struct {
	hello hello
	stop  context.CancelFunc
	ended chan struct{}

	mu      sync.Mutex
	current *connection
	outlook outlook // is empty while the link is up
}

// Connect starts the agent, and installs it first if need be.
func (r Route) Connect(ctx context.Context) (*Client, error) {
	if err := r.Check(); err != nil {
		return nil, err
	}
	// Where none can be installed, a locklab on the host's PATH may serve.
	onPath := r
	onPath.Program = "locklab"
	if r.Program == "" && rebuild.Source == nil {
		r = onPath
	}
	first, err := r.dial(ctx, false)
	if errors.Is(err, errNoShell) && len(r.Via) == 0 {
		r = onPath
		first, _ = r.dial(ctx, false)
		if first != nil {
			err = nil
		}
	}
	if err != nil {
		return nil, err
	}
	if advice := adviceOnGrant(first.hello.Machine, first.hello.JobCPUs); advice != "" && len(r.Via) > 0 {
		r.notice(advice)
	}
	lasting, stop := context.WithCancel(context.Background())
	c := &Client{hello: first.hello, stop: stop, ended: make(chan struct{}), current: first}
	go c.maintain(lasting, r, first)
	return c, nil
}

// maintain keeps a connection until ctx ends.
func (c *Client) maintain(ctx context.Context, route Route, current *connection) {
	defer close(c.ended)
	for current != nil {
		select {
		case <-ctx.Done():
		case <-current.lost:
		}
		current.close()
		if !route.Reconnect || ctx.Err() != nil {
			return
		}
		current = c.reconnect(ctx, route, current)
	}
}

// reconnect returns nil if ctx ends, or there is no sense in going on.
func (c *Client) reconnect(ctx context.Context, route Route, lost *connection) *connection {
	tell := func(current *connection, brief, detail string) {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.current, c.outlook = current, outlook{brief, detail}
	}
	if len(route.Via) > 0 && lost.link.jobIsOver() {
		tell(lost, "the job is over, so start locklab again", "")
		return nil
	}
	tell(lost, "reconnecting", "")
	route.Notice = func(line string) { tell(lost, "reconnecting", line) }
	for pause := time.Second / 2; ; pause = min(2*pause, 15*time.Second) {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(pause):
		}
		next, err := route.dial(ctx, true)
		switch {
		case err == nil && next.hello.Info.Name == c.hello.Info.Name &&
			reflect.DeepEqual(next.hello.Machine, c.hello.Machine):
			tell(next, "", "")
			return next
		case err == nil:
			next.close()
			where := fmt.Sprintf("CPUs %s of %s", next.hello.Machine.CPUs, words.Line(next.hello.Info.Name))
			tell(lost, "the CPUs are no longer the same, so start locklab again", "the link now leads to "+where)
			return nil
		case errors.As(err, new(refusedLogin)):
			// More tries could get the account locked.
			tell(lost, "logging in takes a password, so start locklab again", "")
			return nil
		}
		route.Notice(strings.TrimPrefix(err.Error(), route.Name()+": "))
	}
}

func (c *Client) ask(ctx context.Context, question call, watch func(experiment.Snapshot)) (answer, error) {
	c.mu.Lock()
	current := c.current
	c.mu.Unlock()
	last, err := current.ask(ctx, question, watch)
	c.mu.Lock()
	defer c.mu.Unlock()
	if errors.Is(err, ErrLinkLost) && c.outlook.brief != "" {
		err = lostLink{err, c.outlook}
	}
	return last, err
}

// Info describes the remote computer.
func (c *Client) Info() experiment.Host {
	info := c.hello.Info
	info.Time = time.Now().UTC().Truncate(time.Second)
	return info
}

// Topology returns the remote computer's CPUs.
func (c *Client) Topology() topology.Machine { return c.hello.Machine }

// Run runs one round on the remote computer.
func (c *Client) Run(
	ctx context.Context, job experiment.Job, watch func(experiment.Snapshot),
) (experiment.Round, error) {
	last, err := c.ask(ctx, call{Job: &job}, watch)
	return last.Round, err
}

// LineCosts measures on the remote computer.
func (c *Client) LineCosts(ctx context.Context, cpus topology.CPUSet) (experiment.LineCosts, error) {
	last, err := c.ask(ctx, call{Probe: true, CPUs: cpus}, nil)
	return last.Costs, err
}

// Close ends the connection, and with it the remote agent and its workers.
func (c *Client) Close() {
	c.stop()
	<-c.ended
}
