package runner

import (
	"context"

	"github.com/locklab/locklab/runner/internal/remote"
)

// SSH says how to reach a computer: through the user's own OpenSSH client, a command such as
// a scheduler's, or one behind the other.
type SSH struct {
	// Host is as ssh takes it: a name or alias, user@name, or ssh://user@name:port.
	// It may be empty if Via is not.
	Host string
	// Program is the path of locklab there. If empty, the locklab program installs its agent,
	// and any other program has the remote shell look for locklab.
	Program string
	// Config is a file for ssh to read in place of the user's.
	Config string
	// Notice, if set, gets what ssh says while a login is slow, such as a request
	// to touch a key. Prompts for passwords go to the terminal by themselves.
	Notice func(line string)
	// Via is a command that runs its further arguments, and passes input and output on, such as
	// {"srun", "--exclusive"}. It runs on Host, if there is one, and may take any time to start them.
	Via []string
	// Reconnect makes a lost link again, if it leads to the same CPUs. Meanwhile calls fail with ErrLinkLost.
	Reconnect bool
	// OutlastInterrupt keeps the link through Ctrl-C, which otherwise ends ssh too. It is for a caller
	// that passes the signal on, and waits for the outcome.
	OutlastInterrupt bool
}

// Remote is a Host at the far end of an SSH connection, until its Close.
type Remote struct{ *client }

type client = remote.Client

// ErrLinkLost is matched by the errors of a Remote whose connection has ended.
var ErrLinkLost = remote.ErrLinkLost

// Check refuses a host name that ssh or a shell could take for anything else.
func (s SSH) Check() error { return remote.Route(s).Check() }

// Name is the host, or else the program of Via.
func (s SSH) Name() string { return remote.Route(s).Name() }

// Connect starts ssh, and locklab through it. ssh may ask for a password on the
// terminal, so call it before a screen takes that over. The connection outlives
// ctx, until Close.
func (s SSH) Connect(ctx context.Context) (*Remote, error) {
	connected, err := remote.Route(s).Connect(ctx)
	if err != nil {
		return nil, err
	}
	return &Remote{connected}, nil
}
