package remote

import (
	"context"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/system/process"
)

// login is what decides how long logging in to a host may take.
//
// A prompt goes straight to the terminal, so we cannot see when one is waiting for an answer. Therefore
// no timer of ours runs during a login that may prompt.
type login struct {
	// unattended says that a screen has the terminal, and so nothing may prompt.
	unattended bool
	mayPrompt  bool

	// The rest comes from the user's ssh configuration.
	isDirect       bool          // there is neither a jump host nor a ProxyCommand
	connectTimeout time.Duration // 0 if it is not set
	hasTimeout     bool
	keepsAlive     bool
}

// findLogin asks ssh for the host's settings. If ssh does not tell, the login itself will say what is wrong.
func (r Route) findLogin(ctx context.Context, unattended bool) login {
	l := login{unattended: unattended, mayPrompt: !unattended && someoneCanBeAsked()}
	if r.Host == "" {
		return l
	}
	var settings strings.Builder
	command := exec.Command("ssh", slices.Concat([]string{"-G"}, r.configOption(), []string{"--", r.Host})...)
	command.Stdout, command.WaitDelay = &settings, stopLag
	// A 'Match exec' in the configuration runs a command, which must not prompt twice or hold us up.
	child, err := process.StartChild(command, process.ChildOptions{Group: true})
	if err != nil {
		return l
	}
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	defer context.AfterFunc(ctx, child.Kill)()
	if child.Wait() == nil {
		l.read(settings.String())
	}
	return l
}

// read takes what ssh -G prints.
func (l *login) read(settings string) {
	l.isDirect = true
	for line := range strings.Lines(settings) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), " ")
		if value == "none" {
			continue
		}
		switch name {
		case "proxyjump", "proxycommand":
			l.isDirect = false
		case "connecttimeout":
			seconds, _ := strconv.Atoi(value) // ssh has checked it
			l.connectTimeout, l.hasTimeout = time.Duration(seconds)*time.Second, true
		case "serveraliveinterval":
			l.keepsAlive = value != "0"
		}
	}
}

// someoneCanBeAsked reports whether ssh has a terminal or a window to prompt in.
func someoneCanBeAsked() bool {
	if terminal, err := os.Open("/dev/tty"); err == nil {
		terminal.Close()
		return true
	}
	isSet := func(name string) bool { return os.Getenv(name) != "" }
	hasWindow := slices.ContainsFunc([]string{"SSH_ASKPASS", "DISPLAY", "WAYLAND_DISPLAY"}, isSet)
	return hasWindow || runtime.GOOS == "windows"
}

// needsTimeout reports whether we set ConnectTimeout, so that a host that is down does not take minutes to fail.
// That timeout ends before the host's own prompts, but it runs during those of a jump host.
func (l login) needsTimeout() bool { return !l.hasTimeout && (l.isDirect || l.unattended) }

// isOverdue reports whether a login that has taken so long should be given up.
func (l login) isOverdue(waited time.Duration) bool {
	return !l.mayPrompt && waited > l.connectTimeout+stepLimit
}
