package e2e

import (
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
)

// sshServer is a real sshd on loopback, with keys that last for one test. Its
// client configuration sends every host name there. The name "relayed" goes
// through a relay that the test can cut, and "locked" has a key with a passphrase.
// "behind" is reached through the relay, and through a jump host that asks for that passphrase.
type sshServer struct {
	t       *testing.T
	dir     string
	program string // the remote locklab

	mu      sync.Mutex
	relayed []net.Conn
}

const passphrase = "open sesame"

func startSSHServer(t *testing.T) *sshServer {
	sshd, err := exec.LookPath("/usr/sbin/sshd")
	if _, noClient := exec.LookPath("ssh"); err != nil || noClient != nil {
		t.Skip("OpenSSH is not installed")
	}
	s := &sshServer{t: t, dir: t.TempDir()}
	s.program = s.write("it's remote; really", s.read(clitest.Binary(t)))
	for key, phrase := range map[string]string{"host": "", "user": "", "locked": passphrase} {
		keygen := exec.Command("ssh-keygen", "-q", "-t", "ed25519", "-a", "1", "-N", phrase, "-f", s.path(key))
		out, err := keygen.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %s", err, out)
		}
	}
	s.write("authorized", s.read(s.path("user.pub"))+s.read(s.path("locked.pub")))
	s.write("known", "loopback "+s.read(s.path("host.pub")))

	spare, relay := s.listen(), s.listen()
	address := spare.Addr().String()
	spare.Close()
	config := s.write("sshd_config", fmt.Sprintf(`ListenAddress %s
HostKey %[2]s/host
AuthorizedKeysFile %[2]s/authorized
SetEnv HOME=%[2]s
PidFile none
StrictModes no
PermitUserRC no
PasswordAuthentication no
KbdInteractiveAuthentication no
`, address, s.dir))
	if out, err := exec.Command(sshd, "-t", "-f", config).CombinedOutput(); err != nil {
		t.Skipf("sshd cannot run here: %s", out)
	}
	server := exec.CommandContext(t.Context(), sshd, "-D", "-f", config, "-E", s.path("log"))
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Wait() })
	isListening := func() bool {
		log, _ := os.ReadFile(s.path("log"))
		return strings.Contains(string(log), "listening")
	}
	if !clitest.Eventually(isListening) {
		t.Fatalf("sshd did not start: %s", s.read(s.path("log")))
	}
	go s.relay(relay, address)

	s.write("ssh_config", fmt.Sprintf(`Host behind
  ProxyJump locked:%[1]d
Host relayed
  Port %[1]d
Host stranger
  IdentityFile %[3]s/host
Host locked
  IdentityFile %[3]s/locked
Host * !locked !stranger
  IdentityFile %[3]s/user
Host *
  HostName 127.0.0.1
  Port %[2]d
  HostKeyAlias loopback
  UserKnownHostsFile %[3]s/known
  GlobalKnownHostsFile /dev/null
  IdentitiesOnly yes
  IdentityAgent none
  KexAlgorithms curve25519-sha256
`, relay.Addr().(*net.TCPAddr).Port, spare.Addr().(*net.TCPAddr).Port, s.dir))
	return s
}

func (s *sshServer) path(name string) string { return filepath.Join(s.dir, name) }

func (s *sshServer) read(path string) string {
	data, err := os.ReadFile(path)
	if err != nil {
		s.t.Fatal(err)
	}
	return string(data)
}

func (s *sshServer) write(name, text string) string {
	if err := os.WriteFile(s.path(name), []byte(text), 0o700); err != nil {
		s.t.Fatal(err)
	}
	return s.path(name)
}

func (s *sshServer) listen() net.Listener {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { listener.Close() })
	return listener
}

func (s *sshServer) relay(from net.Listener, to string) {
	for {
		near, err := from.Accept()
		if err != nil {
			return
		}
		far, err := net.Dial("tcp", to)
		if err != nil {
			near.Close()
			continue
		}
		s.mu.Lock()
		s.relayed = append(s.relayed, near, far)
		s.mu.Unlock()
		go func() { _, _ = io.Copy(far, near); far.Close() }()
		go func() { _, _ = io.Copy(near, far); near.Close() }()
	}
}

func (s *sshServer) cutRelay() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, conn := range s.relayed {
		conn.Close()
	}
}

// command runs locklab with this server's configuration and the given remote program.
func (s *sshServer) command(t *testing.T, program, line string) *exec.Cmd {
	cmd := clitest.Command(t, append(strings.Fields(line), "--ssh-config", s.path("ssh_config"))...)
	cmd.Env = append(cmd.Env, "LOCKLAB_REMOTE_PATH="+program, "SSH_ASKPASS_REQUIRE=never")
	return cmd
}

// awaitProcesses waits until the number of remote agents and workers is as wanted.
func (s *sshServer) awaitProcesses(t *testing.T, wanted func(int) bool) {
	t.Helper()
	count := 0
	if !clitest.Eventually(func() bool {
		links, _ := filepath.Glob("/proc/[0-9]*/exe")
		count = 0
		for _, link := range links {
			if program, _ := os.Readlink(link); program == s.program {
				count++
			}
		}
		return wanted(count)
	}) {
		t.Fatalf("%d remote processes are running", count)
	}
}
