package remote

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/locklab/locklab/internal/draw/text/shell"
	"github.com/locklab/locklab/internal/draw/text/words"
)

// Route has the fields of runner.SSH, which describes them.
type Route struct {
	Host, Program, Config string
	Notice                func(line string)
	Via                   []string
	Reconnect             bool
	OutlastInterrupt      bool
}

// ssh's configuration can hand the user and host to a shell, as in a ProxyCommand.
var hostName = regexp.MustCompile(`^(ssh://)?((\w[\w.-]*\\)?\w[\w.+-]*@)*([\w:][\w.:%-]*|\[[\w.:%]+\](:[0-9]+)?)$`)

// Check refuses a host name that ssh or a shell could take for anything else.
func (r Route) Check() error {
	switch {
	case !hostName.MatchString(r.Host) && (r.Host != "" || len(r.Via) == 0):
		return fmt.Errorf("%s is not a host name; write NAME, USER@NAME or ssh://USER@NAME:PORT", words.Quote(r.Host))
	case words.Line(r.Program) != r.Program:
		return fmt.Errorf("the remote path %s holds a control character", words.Quote(r.Program))
	case len(r.Via) > 0 && r.Via[0] == "":
		return errors.New("the command's name is empty")
	}
	return nil
}

// Name is what messages call the far end.
func (r Route) Name() string { return cmp.Or(r.Host, r.viaName()) }

func (r Route) viaName() string {
	if len(r.Via) == 0 {
		return ""
	}
	return words.Line(filepath.Base(r.Via[0]))
}

func (r Route) notice(line string) {
	if r.Notice != nil {
		r.Notice(line)
	}
}

// sessionOptions undo the settings that would leave the agent without its input. OpenSSH
// before 8.7 has no such settings, and refuses their names.
var sessionOptions = sync.OnceValue(func() []string {
	options := []string{"-o", "StdinNull=no", "-o", "ForkAfterAuthentication=no", "-o", "SessionType=default"}
	if exec.Command("ssh", append(options, "-F", os.DevNull, "-G", "localhost")...).Run() != nil {
		return nil
	}
	return options
})

// guarded reports whether Via is started by guard.sh. Windows has no shell for that.
func (r Route) guarded() bool { return len(r.Via) > 0 && (r.Host != "" || runtime.GOOS != "windows") }

// command returns the process to start on this computer.
func (r Route) command(login login) []string {
	switch {
	case r.Host != "":
		return slices.Concat([]string{"ssh"}, r.sshOptions(login), []string{"--", r.Host, r.loginCommand()})
	case r.guarded():
		return []string{"/bin/sh"}
	}
	return r.viaCommand()
}

func (r Route) sshOptions(login login) []string {
	// With no terminal at the far end, every byte passes unchanged.
	options := []string{"-T", "-o", "RemoteCommand=none", "-o", "ClearAllForwardings=yes"}
	// As a master, our ssh would take the user's other sessions with it when it ends.
	options = append(options, "-o", "ControlMaster=no")
	options = slices.Concat(options, sessionOptions(), r.configOption())
	if login.needsTimeout() {
		options = append(options, "-o", "ConnectTimeout=20")
	}
	if len(r.Via) > 0 && !login.keepsAlive {
		options = append(options, "-o", "ServerAliveInterval=30") // nothing else passes while a job waits
	}
	if login.unattended {
		options = append(options, "-o", "BatchMode=yes")
	}
	return options
}

func (r Route) configOption() []string {
	if r.Config == "" {
		return nil
	}
	return []string{"-F", r.Config}
}

// loginCommand is for the login shell, which may be any. Our scripts go to sh by its input,
// so that no other shell has to read them.
func (r Route) loginCommand() string {
	if r.Program == "" || len(r.Via) > 0 {
		return "sh"
	}
	program := shell.POSIX(r.Program)
	if inHome, found := strings.CutPrefix(r.Program, "~/"); found {
		program = "~/" + shell.POSIX(inHome)
	} else if strings.HasPrefix(program, "-") {
		program = "./" + program
	}
	return program + " " + agentArgument
}

// viaCommand returns Via with the agent's command after it.
func (r Route) viaCommand() []string {
	agent := []string{r.Program, agentArgument}
	switch inHome, found := strings.CutPrefix(r.Program, "~/"); {
	case r.Program == "":
		agent = []string{"sh"}
	case found:
		agent = []string{"sh", "-c", `exec "$HOME/$0" ` + agentArgument, inHome}
	case strings.HasPrefix(r.Program, "-"):
		agent[0] = "./" + r.Program
	}
	return slices.Concat(r.Via, agent)
}
