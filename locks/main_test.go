package locks

import (
	"os"
	"runtime"
	"strings"
	"testing"
)

// TestMain keeps emulated arm64 to one CPU. On an x86 host, QEMU lets a load
// pass the store before it even through sync/atomic, which no arm64 CPU does.
// The locks that depend on a fence, such as Peterson's, would fail for that alone.
func TestMain(m *testing.M) {
	host, _ := os.ReadFile("/proc/sys/kernel/arch")
	if runtime.GOARCH == "arm64" && strings.HasPrefix(string(host), "x86") {
		runtime.GOMAXPROCS(1)
	}
	m.Run()
}
