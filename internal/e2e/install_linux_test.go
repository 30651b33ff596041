package e2e

import (
	"debug/buildinfo"
	"debug/elf"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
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

// asInstalled builds locklab as the README says. With a C compiler, that links the C library.
func asInstalled(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "bin", "locklab")
	sh(t, `go build -buildvcs=false -o "$1" github.com/locklab/locklab`, path)
	return path
}

// pathWith returns a PATH that has only the given programs.
func pathWith(t *testing.T, programs ...string) string {
	dir := t.TempDir()
	const link = `cd "$1"; shift; for program; do ln -s "$(command -v "$program")" .; done`
	sh(t, link, append([]string{dir}, programs...)...)
	return dir
}

// smallHost makes a root folder with BusyBox and no C library, and a command for --via that leads into it.
func smallHost(t *testing.T) (root, via string) {
	dir := t.TempDir()
	root = filepath.Join(dir, "root")
	sh(t, `mkdir "$1"; cd "$1"; mkdir bin dev home proc sys; cp "$(command -v busybox)" bin
		for tool in $(busybox --list); do [ -e "bin/$tool" ] || ln -s busybox "bin/$tool"; done`, root)
	enter := writeScript(t, dir+"/enter", `for dir in dev proc sys; do mount --rbind /$dir `+root+`/$dir; done
		exec chroot `+root+` env -i HOME=/home PATH=/bin "$@"`)
	return root, "unshare -m " + enter
}

func TestLongAHostThatCannotRunThisBuild(t *testing.T) {
	needBed(t, "/usr/sbin/sshd", "busybox", "gcc", "ip")
	if !isolated(t) {
		return
	}
	s, installed := startSSHServer(t), asInstalled(t)
	if file, err := elf.NewFile(strings.NewReader(s.read(installed))); err != nil || file.Section(".interp") == nil {
		t.Fatalf("the default build does not link the C library (%v)", err)
	}
	noGo := "PATH=" + pathWith(t, "ssh")
	visit := func(t *testing.T, via, line string, environment ...string) clitest.Outcome {
		cmd := s.command(t, "", line+" --ssh direct")
		cmd.Path, cmd.Args, cmd.Env = installed, append(cmd.Args, "--via", via), append(cmd.Env, environment...)
		return clitest.Finish(t, cmd)
	}
	wantSent := func(t *testing.T, got clitest.Outcome, times int) {
		t.Helper()
		if t.Log(got.Stderr); strings.Count(got.Stderr, installs) != times {
			t.Errorf("want %d copies sent, got %+v", times, got)
		}
	}

	t.Run("no C library, and an agent is built whatever the environment says", func(t *testing.T) {
		root, via := smallHost(t)
		for _, sent := range []int{1, 0} {
			got := visit(t, via, briefCompare, noGo)
			wantSent(t, got, sent)
			wantTexts(t, got.Stderr, "a C library that the host does not have", "Install Go", ".tar.gz of this same")
		}
		for _, sent := range []int{1, 0} {
			got := visit(t, via, briefCompare, "GOOS=darwin", "GOARCH=arm64", "GOAMD64=v4", "GOARM64=v9.5",
				"GOEXPERIMENT=nogreenteagc", "GOFLAGS=-race", "CGO_ENABLED=1", "GOTOOLCHAIN=go1.21.0+path")
			wantSent(t, got, sent)
			wantMeasured(t, got)
		}
		agent, err := buildinfo.ReadFile(sh(t, `ls -t "$1"/home/.cache/locklab/agents/* | head -n 1`, root))
		if err != nil {
			t.Fatal(err)
		}
		if settings := agent.String(); regexp.MustCompile(`=v4|=v9|greenteagc|-race`).MatchString(settings) {
			t.Errorf("the agent was built with %s", settings)
		}
	})

	t.Run("an older C library, and a release archive", func(t *testing.T) {
		root, via := smallHost(t)
		// Renaming its versions gives a library that lacks the ones that locklab was linked with.
		sh(t, `for file in $(ldd "$2" | grep -o '/[^ ]*'); do install -D "$file" "$1$file"; done
			sed -i 's/GLIBC_2[.]3\([0-9]\)/GLIBC_1.3\1/g' "$(find "$1" -name libc.so.6)"`, root, installed)
		sh(t, `install -D "$1" "$2"`, clitest.Release(t, "linux", runtime.GOARCH),
			filepath.Join(filepath.Dir(installed), "locklab_1.0_linux_"+runtime.GOARCH, "locklab"))
		first := visit(t, via, briefCompare, noGo)
		wantSent(t, first, 2)
		wantMeasured(t, first)
		wantTexts(t, first.Stderr, "this locklab cannot start there", "GLIBC_2.3", "locklab_1.0_linux_")
		later := visit(t, via, briefCompare, noGo)
		wantSent(t, later, 0)
		wantMeasured(t, later)
	})

	t.Run("a copy that ran on another host of the same home", func(t *testing.T) {
		root, via := smallHost(t)
		wantMeasured(t, visit(t, "env HOME="+root+"/home", briefCompare, noGo))
		got := visit(t, via, briefCompare)
		wantSent(t, got, 1)
		wantMeasured(t, got)
	})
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

	afresh("a default build goes as it is, with no Go", func(t *testing.T) {
		cmd := command(t, asInstalled(t), briefCompare)
		cmd.Env = append(cmd.Env, "PATH="+pathWith(t, "ssh"))
		began := time.Now()
		got := clitest.Finish(t, cmd)
		t.Logf("a first visit took %v, and said %q", time.Since(began), got.Stderr)
		wantMeasured(t, got)
		whole, kept := len(s.read(cmd.Path)), len(s.read(copies()[0]))
		var megabytes int
		_, _ = fmt.Sscanf(got.Stderr, "direct: "+installs+", %d MB", &megabytes) // 0 fails below
		if kept >= whole || megabytes == 0 || megabytes*1e6 > kept/2 {
			t.Errorf("of %d bytes, %d MB were sent and %d bytes are kept", whole, megabytes, kept)
		}
	})

	afresh("a host with no gzip", func(t *testing.T) {
		tools := pathWith(t, strings.Fields("sh uname id sha256sum ls grep tail find mkdir mktemp chmod "+
			"cat head mv rm touch")...)
		cmd := command(t, static, briefCompare)
		cmd.Args = append(cmd.Args, "--via", "env PATH="+tools)
		wantMeasured(t, clitest.Finish(t, cmd))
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
	noGo := pathWith(t, "unshare", "cat", "mount")
	pack := `cd "$1"; mkdir -p new; sed "$3" "$2" >new/locklab; tar -cf - new | gzip -1 >locklab_1.0_linux_arm64.tar.gz`

	sh(t, pack, dir, foreign, "s/mcsHandle) Lock/mcsHandle) Lack/g")
	wantTexts(t, visit(noGo).Stderr, "Install Go",
		"_linux_arm64.tar.gz of this same release in "+filepath.Dir(near))
	wantArm(visit(os.Getenv("PATH")))
	sh(t, pack, dir, foreign, "")
	wantArm(visit(noGo))

	// The whole program runs there too.
	printed := sh(t, emulated+` "$1" compare mcs ticket --duration 5ms --repeat 2 --details`, foreign)
	wantTexts(t, printed, "linux/arm64", "ticket")
}
