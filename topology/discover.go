//go:build !stdonly

package topology

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/shirou/gopsutil/v3/common"
	"github.com/shirou/gopsutil/v3/cpu"
)

var hostModel = sync.OnceValue(func() string { return readModel("/proc") })

// pinFailure tries to pin a thread, since a sandbox may forbid or ignore what the system offers.
var pinFailure = sync.OnceValue(func() string {
	cpus, _ := allowedCPUs() // Discover has checked
	failure := make(chan error)
	go func() {
		runtime.LockOSThread() // for good, so that the thread ends here
		err := confineThread(cpus[:1])
		_ = confineThread(cpus) // the main thread never ends, and taskset shows its mask
		failure <- err
	}()
	if err := <-failure; err != nil {
		return err.Error()
	}
	return ""
})

// Discover describes the CPUs that this process may run on. Where the system tells
// nothing, the machine is flat: one socket, one node and one last-level cache.
func Discover() (Machine, error) {
	cpus, err := allowedCPUs()
	if err != nil {
		return Machine{}, fmt.Errorf("cannot tell which CPUs this process may use: %w", err)
	}
	m, err := askSystem(slices.Clone(cpus))
	if err != nil {
		m = flatMachine(slices.Clone(cpus), len(cpus))
	}
	m.Model, m.PinFailure = hostModel(), pinFailure()
	return m, nil
}

// FromSysroot describes the online CPUs of the Linux machine whose /sys has
// been copied to dir/sys. This process's affinity plays no part. On Linux the
// model comes from dir/proc/cpuinfo, if that exists.
func FromSysroot(dir string) (Machine, error) {
	dir = filepath.Clean(dir)
	m, err := readOnlineMachine(os.DirFS(dir))
	if err != nil {
		return Machine{}, fmt.Errorf("cannot read a machine from %q: %w", dir, err)
	}
	if runtime.GOOS == "linux" { // elsewhere gopsutil would name this machine's processor
		m.Model = readModel(filepath.Join(dir, "proc"))
	}
	return m, nil
}

// flatMachine describes a machine of which only the counts are known. macOS
// numbers the two siblings of a core consecutively; where only some
// cores have siblings there is no telling which, and each CPU counts as a core.
func flatMachine(cpus CPUSet, cores int) Machine {
	siblings := 1
	if len(cpus) == 2*cores {
		siblings = 2
	}
	return Machine{
		CPUs:    cpus,
		Cores:   slices.Collect(slices.Chunk(slices.Clone(cpus), siblings)),
		Sockets: orWhole(nil, cpus),
		Nodes:   orWhole(nil, cpus),
		LLCs:    orWhole(nil, cpus),
	}
}

// readModel names the processor, or each sort of core where they differ.
func readModel(procDir string) string {
	// Windows answers through WMI, which can hang.
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
	defer cancel()
	// gopsutil would also ask sysfs for the clock speed of every CPU, which is
	// slow on a large machine. Give it no sysfs to ask.
	ctx = context.WithValue(ctx, common.EnvKey, common.EnvMap{
		common.HostProcEnvKey: procDir,
		common.HostSysEnvKey:  os.DevNull,
	})
	infos, _ := cpu.InfoWithContext(ctx) // the name is a nicety: take what there is

	var names []string
	for i := range infos {
		words := strings.FieldsFunc(infos[i].ModelName, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) })
		name := strings.Join(words, " ")
		// "Undefined" is gopsutil's name for an Arm core newer than its table.
		if name != "" && name != "Undefined" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return strings.Join(names, " + ")
}
