package e2e

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/locklab/locklab/internal/e2e/clitest"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// machineReport is the part of the topology command's JSON that these tests read.
type machineReport struct {
	Machine topology.Machine
}

func (r machineReport) counts() [4]int {
	return [4]int{len(r.Machine.CPUs), len(r.Machine.Cores), len(r.Machine.Sockets), len(r.Machine.Nodes)}
}

// forbidPinning does to the calling thread, and all that it starts, what some sandboxes do.
func forbidPinning(t *testing.T) {
	runtime.LockOSThread() // for good: the thread ends with the test
	filter := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS},
		{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: unix.SYS_SCHED_SETAFFINITY, Jf: 1},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ERRNO | uint32(unix.EPERM)},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW},
	}
	program := &unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	_ = unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) // without it the next call fails
	address := unsafe.Pointer(program)
	_, _, err := unix.RawSyscall(unix.SYS_PRCTL, unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER, uintptr(address))
	if err != 0 {
		t.Skip("there is no seccomp here:", err)
	}
}

func TestWithoutPinningNothingIsClaimedAboutCPUs(t *testing.T) {
	cpus := decodeOutput[machineReport](t, clitest.Run(t, "topology", "--format", "json").Stdout).Machine.CPUs
	forbidPinning(t)
	onOneCPU := strings.Fields("compare ttas --duration 2ms --repeat 1 --format json --cpus " + cpus[:1].String())
	got := clitest.Run(t, onOneCPU...)
	result := wantMeasured(t, got).Results[0]
	if result.Place != topology.PlaceNone || string(result.CPUs) != cpus.String() ||
		result.Placement[0].CPU != topology.Unpinned ||
		warningOf(result, experiment.WarnOversubscribed).Code != "" {
		t.Errorf("got %s", got.Stdout)
	}
	if len(cpus) > 1 {
		wantTexts(t, warningOf(result, experiment.WarnUnpinned).Fix, "--cpus have no effect")
	}
	wantTexts(t, clitest.Run(t, "topology").Stdout, "No pinning", "place none", "t0 unpinned")
}

func TestLongWindowsUnderWine(t *testing.T) {
	needBed(t, "wine", "x86_64-w64-mingw32-ld", "ip")
	if !isolated(t) {
		return
	}
	t.Setenv("WINEPREFIX", "/var/tmp/wine")
	t.Setenv("WINEDEBUG", "-all")
	t.Setenv("WINEDLLOVERRIDES", "mscoree,mshtml=")
	// Go needs one function of a library that wine 8 lacks. Output goes to files, since wine's services would hold
	// a pipe open.
	sh(t, `cd /var/tmp; wineboot -i >log 2>&1
		printf 'LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >random.def
		x86_64-w64-mingw32-as -o empty.o /dev/null
		x86_64-w64-mingw32-ld --shared -e 0 -o wine/drive_c/windows/system32/bcryptprimitives.dll empty.o random.def`)
	program := clitest.Release(t, "windows", "amd64")
	run := func(line string) string {
		arguments := append([]string{program}, strings.Fields(line)...)
		return sh(t, `cd /var/tmp; wine "$@" >out 2>log || { cat log; exit 1; }; cat out`, arguments...)
	}

	theirs := decodeOutput[machineReport](t, run("topology --format json"))
	ours := decodeOutput[machineReport](t, clitest.Run(t, "topology", "--format", "json").Stdout)
	agreeOnCaches := (theirs.Machine.Caches == nil) == (ours.Machine.Caches == nil)
	if theirs.counts() != ours.counts() || theirs.Machine.PinFailure != "" || !agreeOnCaches {
		t.Errorf("under wine the machine is %+v, and here %+v", theirs, ours)
	}

	// A clock that moves with the timer tick gives 52 a second, and no busy machine comes near that.
	const fewest = 10_000
	record := decodeOutput[experiment.Record](t, run("compare mcs --threads 1 --hold 1us --think 0 --duration 100ms "+
		"--repeat 3 --format json"))
	result := record.Results[0]
	t.Logf("%.0f acquisitions a second; %+v", *result.OpsPerSec, result.Warnings)
	if record.Host.OS != "windows" || *result.OpsPerSec < fewest || *result.OpsPerSec > 1.1e6 ||
		warningOf(result, experiment.WarnCoarseClock).Severity != experiment.SeverityNote {
		t.Errorf("got %+v", result)
	}
	wantTexts(t, run("compare futex --threads 4 --duration 50ms --repeat 1"), "futex")
	wantTexts(t, run("verify peterson"), "holds")
}

// inTheKernel is the first process of an emulated machine. It marks each part of its output with a name.
const inTheKernel = `export PATH=/bin
/bin/busybox --install -s /bin
mount -t proc none /proc; mount -t sysfs none /sys; mount -t devtmpfs none /dev; mount -t cgroup2 none /sys/fs/cgroup
exec >/dev/ttyS1 2>&1
part() { echo "@@$1"; shift; "$@"; }
brief='--duration 200ms --repeat 1 --format json'
part whole locklab topology --format json
part scattered locklab compare mutex --threads 4 --place scatter $brief
locklab compare mutex --threads 4 --place scatter --duration 1m >/dev/null 2>&1 &
pinned() {
	cat /proc/[0-9]*/task/*/status 2>/dev/null |
		awk '/^Name/ { user = 0 } /^VmSize/ { user = 1 }
			/^Cpus_allowed_list/ && user && $2 !~ /-/ { print $2 }' | sort -n
}
for try in $(seq 100); do [ "$(pinned | wc -l)" -lt 4 ] || break; sleep 0.2; done
part pinned pinned
kill $!; wait
echo 0 >/sys/devices/system/cpu/cpu5/online
part offline locklab topology --format json
part refused locklab compare mutex --cpus 4-5
cd /sys/fs/cgroup; echo +cpu +cpuset >cgroup.subtree_control
mkdir job; echo 8-11 >job/cpuset.cpus; echo $$ >job/cgroup.procs
part cpuset locklab topology --format json
echo 100000 100000 >job/cpu.max
part quota locklab compare mutex --threads 2 $brief
poweroff -f`

func TestLongARealKernelWithFourNodes(t *testing.T) {
	needBed(t, "qemu-system-x86_64", "busybox", "cpio")
	kernel := os.Getenv("LOCKLAB_KERNEL")
	if kernel == "" {
		t.Skip("set LOCKLAB_KERNEL to a kernel for x86-64")
	}
	dir := t.TempDir()
	writeScript(t, filepath.Join(dir, "root", "init"), inTheKernel)
	output := sh(t, `cd "$1/root"; mkdir bin proc sys dev
		cp "$(command -v busybox)" bin; ln -s busybox bin/sh; cp "$2" bin/locklab
		find . | cpio --quiet -o -H newc >../root.cpio; cd ..
		for n in 0 1 2 3; do
			nodes="$nodes -object memory-backend-ram,id=m$n,size=256M"
			nodes="$nodes -numa node,nodeid=$n,memdev=m$n,cpus=$((n*4))-$((n*4+3))"
		done
		timeout -s KILL 280 qemu-system-x86_64 -accel tcg,thread=multi -cpu Nehalem -m 1G \
			-smp 16,sockets=2,cores=4,threads=2 $nodes \
			-nic none -nodefaults -display none -serial file:console -serial file:output -no-reboot \
			-kernel "$3" -initrd root.cpio \
			-append 'console=ttyS0 quiet panic=-1 mitigations=off' || cat console
		cat output`, dir, clitest.Release(t, "linux", "amd64"), kernel)
	parts := map[string]string{}
	for part := range strings.SplitSeq(strings.ReplaceAll(output, "\r", ""), "@@") {
		name, text, _ := strings.Cut(part, "\n")
		parts[name] = text
	}
	jsonOf := func(name string) string {
		if at := strings.Index(parts[name], "{\n"); at >= 0 {
			return parts[name][at : strings.LastIndex(parts[name], "}")+1]
		}
		t.Fatalf("%s has no JSON in:\n%s", name, output)
		return ""
	}

	for name, want := range map[string][4]int{
		"whole": {16, 8, 2, 4}, "offline": {15, 8, 2, 4}, "cpuset": {4, 2, 1, 1},
	} {
		if got := decodeOutput[machineReport](t, jsonOf(name)).counts(); got != want {
			t.Errorf("%s: the CPUs, cores, sockets and nodes are %v, want %v", name, got, want)
		}
	}
	scattered := decodeOutput[experiment.Record](t, jsonOf("scattered")).Results[0]
	for i, seat := range scattered.Placement {
		if seat != (topology.Seat{Thread: i, CPU: 4 * i, Cluster: i}) {
			t.Errorf("got %+v", seat)
		}
	}
	if parts["pinned"] != "0\n4\n8\n12\n" {
		t.Errorf("the kernel has the threads on %q", parts["pinned"])
	}
	wantTexts(t, parts["refused"], "CPU 5 is not usable")
	limited := decodeOutput[experiment.Record](t, jsonOf("quota")).Results[0]
	wantTexts(t, warningOf(limited, experiment.WarnCPUQuota).Text, "quota of 1 CPU")
}
