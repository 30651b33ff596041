package remote

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestTheUsersTimeoutsHold(t *testing.T) {
	if _, err := exec.LookPath("ssh"); err != nil {
		t.Skip("OpenSSH is not installed")
	}
	for _, c := range []struct {
		config     string
		unattended bool
		want       string
	}{
		{"", false, "ConnectTimeout ServerAliveInterval"},
		{"ProxyJump none", false, "ConnectTimeout ServerAliveInterval"},
		{"ConnectTimeout 300", false, "ServerAliveInterval"},
		{"ConnectTimeout 300", true, "ServerAliveInterval"},
		{"ProxyJump gate", false, "ServerAliveInterval"},
		{"ProxyCommand true", false, "ServerAliveInterval"},
		{"ProxyJump gate", true, "ConnectTimeout ServerAliveInterval"},
		{"ServerAliveInterval 5", false, "ConnectTimeout"},
	} {
		route := Route{Host: "web1", Config: filepath.Join(t.TempDir(), "config"), Via: []string{"srun"}}
		if err := os.WriteFile(route.Config, []byte(c.config+"\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		options := strings.Join(route.sshOptions(route.findLogin(t.Context(), c.unattended)), " ")
		for _, name := range []string{"ConnectTimeout", "ServerAliveInterval"} {
			if strings.Contains(options, name) != strings.Contains(c.want, name) {
				t.Errorf("%+v gives %s", c, options)
			}
		}
	}
}

func TestNoTimerRunsWhileALoginMayPrompt(t *testing.T) {
	const never = 0
	for _, c := range []struct {
		login login
		stage stage
		want  time.Duration
	}{
		{login{mayPrompt: true}, loggingIn, never},
		{login{}, loggingIn, stepLimit},
		{login{connectTimeout: 5 * time.Minute}, loggingIn, 5*time.Minute + stepLimit},
		{login{mayPrompt: true}, installing, stepLimit},
		{login{mayPrompt: true}, starting, stepLimit},
		{login{}, queued, never},
		{login{}, building, never},
	} {
		synctest.Test(t, func(t *testing.T) {
			d := &dialling{login: c.login, link: &link{}, moved: make(chan stage)}
			began, gaveUp := time.Now(), make(chan time.Duration, 1)
			go d.watch(func(error) {
				select {
				case gaveUp <- time.Since(began).Truncate(time.Second):
				default:
				}
			})
			d.reach(c.stage)
			var got time.Duration
			select {
			case got = <-gaveUp:
			case <-time.After(15 * time.Minute):
			}
			close(d.moved)
			if got != c.want {
				t.Errorf("%+v was given up after %v", c, got)
			}
		})
	}
}
