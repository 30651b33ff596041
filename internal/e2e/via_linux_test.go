package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
)

func TestVia(t *testing.T) {
	dir := t.TempDir()
	command := func(via string) *exec.Cmd {
		arguments := append(strings.Fields(briefCompare), "--remote-path", clitest.Binary(t), "--via", via)
		return clitest.Command(t, arguments...)
	}
	notes := writeScript(t, dir+"/my notes", `printf '[%s]' "$@" >`+dir+`/words; shift 4; exec "$@"`)
	wantMeasured(t, clitest.Finish(t, command(`"`+notes+`" $HOME 'a  b' *\; "~"`)))
	got, want := sh(t, `cat "$1"`, dir+"/words"), "[$HOME][a  b][*;][~]["+clitest.Binary(t)+"][--as-locklab-agent]"
	if got != want {
		t.Errorf("the command got %s, want %s", got, want)
	}

	for via, want := range map[string]string{
		"'srun": "not closed", " ": "needs a command", "no-such-scheduler -x": "not found", "true": "pass its input on",
		writeScript(t, dir+"/twice", `exec 3<&0; "$@" <&3 & "$@"`): "several copies",
	} {
		cmd := command(via)
		cmd.Args = append(cmd.Args, "--duration", "20s")
		if got := clitest.Finish(t, cmd); got.Status == exitDone || !strings.Contains(got.Stderr, want) {
			t.Errorf("%s: want %q, got %+v", via, want, got)
		}
	}
}

func TestNoFileSuppliesACommand(t *testing.T) {
	dir := t.TempDir()
	for _, key := range []string{"via", "ssh", "remote-path"} {
		preset := filepath.Join(dir, key+".toml")
		sh(t, `printf 'locks = "mcs"\n%s = "touch %s/ran"\n' "$1" "$2" >"$3"`, key, dir, preset)
		if got := clitest.Run(t, "preset", preset); got.Status != exitUsage || !strings.Contains(got.Stderr, key) {
			t.Errorf("got %+v", got)
		}
	}
}

// startSlurm makes a cluster of one node, for an isolated test.
func startSlurm(t *testing.T) {
	dir := "/var/tmp/slurm"
	t.Setenv("SLURM_CONF", dir+"/slurm.conf")
	sh(t, `mkdir -p "$1/state" "$1/spool"; cd "$1"; head -c 64 /dev/urandom >key; chmod 600 key; echo "$2" >slurm.conf
		munged -f --key-file="$1/key" --socket="$1/munge" --pid-file="$1/pid" \
			--log-file="$1/munge.log" --seed-file="$1/seed"
		slurmctld; slurmd`, dir, fmt.Sprintf(`ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=%[1]s/munge
StateSaveLocation=%[1]s/state
SlurmdSpoolDir=%[1]s/spool
SlurmctldPidFile=%[1]s/controller.pid
SlurmdPidFile=%[1]s/node.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=%[2]d
PartitionName=all Nodes=ALL Default=YES`, dir, runtime.NumCPU()))
	if !clitest.Eventually(func() bool { return sh(t, "sinfo -h -o %t") == "idle" }) {
		t.Fatal("the node is", sh(t, "sinfo"))
	}
}

func TestLongSlurm(t *testing.T) {
	needBed(t, "slurmctld", "slurmd", "srun", "munged", "/usr/sbin/sshd", "ip")
	if !isolated(t) {
		return
	}
	startSlurm(t)
	s, static := startSSHServer(t), clitest.Release(t, "linux", runtime.GOARCH)
	srun := "env SLURM_CONF=" + os.Getenv("SLURM_CONF") + " XDG_CACHE_HOME=/var/tmp srun "
	command := func(t *testing.T, line, options string) *exec.Cmd {
		cmd := clitest.Command(t, strings.Fields(line)...)
		if strings.Contains(line, "--ssh") {
			cmd = s.command(t, "", line)
		}
		cmd.Path, cmd.Args = static, append(cmd.Args, "--via", srun+options)
		return cmd
	}
	awaitJobs := func(t *testing.T, want string) {
		t.Helper()
		const ours = "squeue -h -n sh -o %T"
		if !clitest.Eventually(func() bool { return sh(t, ours) == want }) {
			t.Fatalf("our jobs are %q, want %q", sh(t, ours), want)
		}
	}
	occupy := func(t *testing.T) (free func()) {
		job := sh(t, "sbatch --parsable --exclusive -o /dev/null --wrap 'sleep 600'")
		if !clitest.Eventually(func() bool { return sh(t, "squeue -h -o %T -j "+job) == "RUNNING" }) {
			t.Fatal("the job that was to occupy the node never ran")
		}
		return func() { sh(t, "scancel "+job) }
	}

	t.Run("just the CPUs that were granted", func(t *testing.T) {
		for options, cpus := range map[string]int{
			"--exclusive":                  runtime.NumCPU(),
			"-u -c 1":                      1,
			"--label -c 1 --cpu-bind=none": 1,
		} {
			got := clitest.Finish(t, command(t, briefCompare, options))
			host := wantMeasured(t, got).Host
			if host.CPUs != cpus || strings.Contains(got.Stderr, "srun -n 1 -c") != (cpus == 1) {
				t.Errorf("%s gives %d CPUs, and says %q", options, host.CPUs, got.Stderr)
			}
			awaitJobs(t, "")
		}
		wantTexts(t, clitest.Finish(t, command(t, briefCompare, "-O -n 2")).Stderr, "srun -n 1")
		wantTexts(t, clitest.Finish(t, command(t, briefCompare, "-p nowhere")).Stderr, "Invalid partition")
		awaitJobs(t, "")
	})

	t.Run("the advice works, also inside an allocation", func(t *testing.T) {
		if runtime.NumCPU() < 2 {
			t.Skip("this takes two CPUs")
		}
		all := strconv.Itoa(runtime.NumCPU())
		within := func(allocation, options string) clitest.Outcome {
			cmd := command(t, briefCompare, options)
			if allocation != "" {
				salloc := exec.Command("salloc", append(strings.Fields(allocation), cmd.Path)...)
				cmd.Path, cmd.Args = salloc.Path, append(salloc.Args, cmd.Args[1:]...)
			}
			return clitest.Finish(t, cmd)
		}
		const several = "several copies"
		oneCore := "one core; to use them all, write 'srun -n 1 -c " + all + "'"
		for _, c := range []struct{ allocation, options, want string }{
			{"", "--exclusive -c 1", several},
			{"", "--exclusive -n 1", oneCore},
			{"--exclusive", "-c 1", several},
			{"--exclusive", "--exclusive", oneCore},
			{"-n " + all, "", several},
		} {
			wantTexts(t, within(c.allocation, c.options).Stderr, c.want, "'srun -n 1 -c ")
			advised := within(c.allocation, "-n 1 -c "+all)
			if wantMeasured(t, advised).Host.CPUs != runtime.NumCPU() || strings.Contains(advised.Stderr, "srun -n") {
				t.Errorf("after %+v, the advice gives %+v", c, advised)
			}
		}
		wantTexts(t, within("-n 1", "--exclusive").Stderr, "the job has one CPU", "salloc")
		awaitJobs(t, "")
	})

	t.Run("a job that waits says so, and then runs", func(t *testing.T) {
		free := occupy(t)
		brief := command(t, "compare ttas --duration 2ms --repeat 1 --ssh direct", "--exclusive")
		term := clitest.Start(t, brief, 200, 50)
		term.WaitFor("queued and waiting for resources", "Ctrl-C withdraws it")
		free()
		if status := term.Wait(); status != exitDone {
			t.Errorf("status %d:\n%s", status, term.Screen())
		}
		awaitJobs(t, "")
	})

	for _, state := range []string{"RUNNING", "PENDING"} {
		t.Run("every way out ends a job that is "+state, func(t *testing.T) {
			if state == "PENDING" {
				defer occupy(t)()
			}
			for _, login := range []string{"", "--ssh relayed"} {
				for _, end := range []func(*clitest.Terminal){
					func(term *clitest.Terminal) { term.Send("\x03") },
					func(term *clitest.Terminal) { _ = term.Cmd.Process.Signal(syscall.SIGHUP) },
					func(term *clitest.Terminal) { _ = term.Cmd.Process.Kill() },
					func(term *clitest.Terminal) { s.cutRelay(); _ = term.Cmd.Process.Signal(syscall.SIGTERM) },
				} {
					lengthy := command(t, "compare ttas --threads 1 --duration 2m "+login, "--exclusive")
					term := clitest.Start(t, lengthy, 80, 24)
					awaitJobs(t, state)
					end(term)
					term.Wait()
					awaitJobs(t, "")
				}
			}
		})
	}

	t.Run("the lab does not ask again for a job that was cancelled", func(t *testing.T) {
		term := clitest.Start(t, command(t, "ttas --threads 1", "-c "+strconv.Itoa(runtime.NumCPU())), 160, 40)
		term.WaitFor("M/s")
		sh(t, "scancel -n sh")
		term.WaitFor("LINK LOST", "the job is over")
		term.Send("q")
		term.Wait()
		awaitJobs(t, "")
	})
}

const everyLoad = "compare mutex --goroutines 8 --vary exp --spike 5us@1% --skew 1.2 --stripes 4 --reads 49.5 " +
	"--rate 50k --duration 30ms --repeat 1 --format json "

func wantResponsesAndReads(t *testing.T, output string) {
	t.Helper()
	result := decodeOutput[struct{ Results []jsonObject }](t, output).Results[0]
	wantFields(t, decodeOutput[jsonObject](t, string(result["response_ns"])), "mean p50 p99 p999 max")
	wantFields(t, decodeOutput[jsonObject](t, string(result["read_side"])), "ops_per_sec")
}

func TestEveryLoadReachesAnotherHost(t *testing.T) {
	wantResponsesAndReads(t, succeed(t, everyLoad+"--via env --remote-path "+clitest.Binary(t)))
}
