package e2e

import (
	"bytes"
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/e2e/clitest"
	"github.com/locklab/locklab/runner/experiment"
)

const (
	briefCompare = "compare ttas --threads 1 --duration 2ms --repeat 1 --format json "
	installs     = "installing the agent"
)

// wantMeasured returns the record of a comparison that has to succeed.
func wantMeasured(t *testing.T, got clitest.Outcome) experiment.Record {
	t.Helper()
	if got.Status != exitDone {
		t.Fatalf("got %+v", got)
	}
	record := decodeOutput[experiment.Record](t, got.Stdout)
	if len(record.Results[0].Rounds) == 0 {
		t.Fatalf("nothing was measured: %+v", got)
	}
	return record
}

func TestLongInstallingOverSSH(t *testing.T) {
	needBed(t, "/usr/sbin/sshd", "tcsh", "fish", "ip")
	if !isolated(t) {
		return
	}
	s, static := startSSHServer(t), clitest.Release(t, "linux", runtime.GOARCH)
	cache := s.path(".cache")
	kept := filepath.Join(cache, "locklab", "agents")
	copies := func() []string { found, _ := filepath.Glob(kept + "/*"); return found }
	command := func(t *testing.T, binary, line string) *exec.Cmd {
		cmd := s.command(t, "", line+" --ssh direct")
		cmd.Path = binary
		return cmd
	}
	visit := func(t *testing.T, binary string) (said string) {
		t.Helper()
		got := clitest.Finish(t, command(t, binary, briefCompare))
		wantMeasured(t, got)
		return got.Stderr
	}
	afresh := func(name string, test func(t *testing.T)) {
		t.Run(name, func(t *testing.T) {
			sh(t, `rm -rf "$1" /var/tmp/*`, cache)
			test(t)
		})
	}

	afresh("once, and again only if the copy is damaged", func(t *testing.T) {
		wantTexts(t, visit(t, static), installs)
		if said := visit(t, static); strings.Contains(said, installs) || len(copies()) != 1 {
			t.Fatalf("the second visit said %q, and left %q", said, copies())
		}
		began := time.Now()
		visit(t, static)
		overSSH := time.Since(began)
		clitest.Run(t, strings.Fields(briefCompare)...)
		t.Logf("a later visit took %v, and the same comparison here %v", overSSH, time.Since(began)-overSSH)
		if modes := sh(t, `stat -c %a "$@"`, kept, copies()[0]); modes != "700\n700" {
			t.Errorf("the modes are %q", modes)
		}
		sh(t, `printf x | dd of="$1" bs=1 seek=5000000 conv=notrunc`, copies()[0])
		wantTexts(t, visit(t, static), installs)
		sh(t, `cmp "$@"`, static, copies()[0])
	})

	afresh("several first visits at once", func(t *testing.T) {
		var visits sync.WaitGroup
		outcomes := make([]clitest.Outcome, 3)
		for i := range outcomes {
			cmd := command(t, static, briefCompare)
			visits.Go(func() { outcomes[i] = clitest.Finish(t, cmd) })
		}
		visits.Wait()
		for _, got := range outcomes {
			wantMeasured(t, got)
		}
		if len(copies()) != 1 {
			t.Errorf("they left %q", copies())
		}
	})

	afresh("edited code gets its own agent, and is refused by another's", func(t *testing.T) {
		otherBuild := strings.ReplaceAll(s.read(static), "func (h *mcsHandle) Lock", "func (h *mcsHandle) Lack")
		edited := s.write("edited", otherBuild)
		visit(t, static)
		wantTexts(t, visit(t, edited), installs)
		refused := clitest.Finish(t, command(t, edited, briefCompare+"--remote-path "+static))
		wantTexts(t, refused.Stderr, "install the same on both")
	})

	afresh("old copies are cleared", func(t *testing.T) {
		sh(t, `mkdir -p "$1"; cd "$1"; touch -d '2 days ago' part-left; touch part-arriving
			for days in 1 2 3 4 40; do touch -d "$days days ago" $days-Linux-x86_64.0; done`, kept)
		visit(t, static)
		left := sh(t, `ls "$1" | grep -v '.\{64\}'`, kept)
		if left != "1-Linux-x86_64.0\n2-Linux-x86_64.0\npart-arriving" {
			t.Errorf("these are left: %q", left)
		}
	})

	for options, cause := range map[string]string{
		"noexec":  "noexec",
		"ro":      "Read-only file system",
		"size=1m": "No space left",
	} {
		afresh("a home that is "+options, func(t *testing.T) {
			sh(t, `mkdir "$1"; mount -t tmpfs -o "$2" none "$1"`, cache, options)
			defer sh(t, `umount -l "$1"`, cache)
			wantTexts(t, visit(t, static), cause)
			if said := visit(t, static); strings.Contains(said, installs) || copies() != nil {
				t.Errorf("the second visit said %q, and the home has %q", said, copies())
			}
		})
	}

	afresh("a folder of someone else's", func(t *testing.T) {
		sh(t, `mkdir -p "$1"; chown nobody "$1"`, kept)
		wantTexts(t, visit(t, static), "belongs to someone else")
		if copies() != nil {
			t.Errorf("it has %q", copies())
		}
	})

	afresh("no room anywhere", func(t *testing.T) {
		full := writeScript(t, s.path("full"),
			`for dir in /tmp /var/tmp /dev/shm; do mount -t tmpfs -o size=1m none $dir; done; HOME=/tmp exec "$@"`)
		cmd := command(t, static, briefCompare)
		cmd.Args = append(cmd.Args, "--via", "unshare -m "+full)
		wantTexts(t, clitest.Finish(t, cmd).Stderr,
			"cannot be installed", "/dev/shm/locklab-0: No space left", "XDG_CACHE_HOME")
	})

	for _, login := range []string{"tcsh", "fish"} {
		afresh(login, func(t *testing.T) {
			const setShell = `sed "/^root:/s|[^:]*$|$(command -v $1)|" /etc/passwd >"$2"; mount --bind "$2" /etc/passwd`
			sh(t, setShell, login, s.path(login))
			defer sh(t, "umount /etc/passwd")
			visit(t, static)
			cmd := command(t, static, briefCompare)
			cmd.Args = append(cmd.Args, "--via", `env 'A=it'\''s $x! \'`)
			wantMeasured(t, clitest.Finish(t, cmd))
			refused := clitest.Finish(t, command(t, static, briefCompare+"--remote-path absent"))
			wantTexts(t, refused.Stderr, "was not found there")
		})
	}

	afresh("a build that links the C library sends one that does not", func(t *testing.T) {
		visit(t, clitest.Binary(t))
		agent, err := elf.NewFile(bytes.NewReader([]byte(s.read(copies()[0]))))
		if err != nil || agent.Section(".interp") != nil {
			t.Errorf("the agent needs a loader (%v)", err)
		}
	})

	afresh("a lock of one's own, with no Go there", func(t *testing.T) {
		cmd := command(t, static, "compare mine.go --threads 1 --duration 2ms --repeat 2 --format json --via "+
			writeScript(t, s.path("bare"), `PATH=/usr/bin:/bin; ! command -v go && exec "$@"`))
		sh(t, `cd "$1"; "$2" new mine`, cmd.Dir, static)
		wantMeasured(t, clitest.Finish(t, cmd))
		if !clitest.Eventually(func() bool { return len(copies()) == 1 }) {
			t.Errorf("it left %q", copies())
		}
	})
}

func TestLongAnAgentForAnotherProcessor(t *testing.T) {
	needBed(t, "qemu-aarch64-static", "unshare")
	if runtime.GOARCH == "arm64" {
		t.Skip("arm64 is this processor")
	}
	dir := t.TempDir()
	static := clitest.Release(t, "linux", runtime.GOARCH)
	foreign := clitest.Release(t, "linux", "arm64")
	writeScript(t, dir+"/host/uname", `[ "$1" = -m ] && echo aarch64 || echo Linux`)
	emulated := "unshare -Urm " + writeScript(t, dir+"/emulated", `mount -t binfmt_misc none /proc/sys/fs/binfmt_misc &&
		cat /usr/lib/binfmt.d/qemu-aarch64.conf >/proc/sys/fs/binfmt_misc/register &&
		XDG_CACHE_HOME=$PWD PATH=`+dir+`/host:/usr/bin:/bin exec "$@"`)
	if output, err := exec.Command("sh", "-c", emulated+" true").CombinedOutput(); err != nil {
		t.Skipf("this kernel has no binfmt_misc for a namespace: %s", output)
	}
	near := filepath.Join(dir, "locklab_1.0_linux_amd64", "locklab")
	sh(t, `install -D "$@"`, static, near)
	visit := func(path string) clitest.Outcome {
		cmd := clitest.Command(t, append(strings.Fields(briefCompare), "--via", emulated)...)
		cmd.Path, cmd.Env = near, append(cmd.Env, "PATH="+path)
		return clitest.Finish(t, cmd)
	}
	wantArm := func(got clitest.Outcome) {
		t.Helper()
		if host := wantMeasured(t, got).Host; host.Arch != "arm64" {
			t.Errorf("got %+v", host)
		}
	}
	sh(t, `mkdir "$1"; cd "$1"; for tool in unshare cat mount; do ln -s "$(command -v $tool)" .; done`, dir+"/no-go")
	pack := `cd "$1"; mkdir -p new; sed "$3" "$2" >new/locklab; tar -cf - new | gzip -1 >locklab_1.0_linux_arm64.tar.gz`

	sh(t, pack, dir, foreign, "s/mcsHandle) Lock/mcsHandle) Lack/g")
	wantTexts(t, visit(dir+"/no-go").Stderr, "Install Go",
		"_linux_arm64.tar.gz of this same release in "+filepath.Dir(near))
	wantArm(visit(os.Getenv("PATH")))
	sh(t, pack, dir, foreign, "")
	wantArm(visit(dir + "/no-go"))

	// The whole program runs there too.
	printed := sh(t, emulated+` "$1" compare mcs ticket --duration 5ms --repeat 2 --details`, foreign)
	wantTexts(t, printed, "linux/arm64", "ticket")
}
