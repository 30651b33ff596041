// Package process is what this program asks of the operating system about itself.
package process

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"runtime"
	"runtime/metrics"
)

// Image is the program that is running, to be started again.
type Image struct {
	path  string
	known fs.FileInfo
}

// Self finds the running program.
func Self() (Image, error) {
	path, err := os.Executable()
	if err != nil {
		return Image{}, fmt.Errorf("cannot find this program, to start it as a worker: %w", err)
	}
	known, _ := os.Stat(path) // it may be gone already
	return Image{path, known}, nil
}

// Command starts the running program even if its file has been deleted or replaced since.
// Where the system cannot do that, it refuses to start another.
func (i Image) Command(args ...string) (*exec.Cmd, error) {
	const running = "/proc/self/exe"
	command := &exec.Cmd{Path: running, Args: append([]string{i.path}, args...)}
	if _, err := os.Stat(running); err == nil && runtime.GOOS == "linux" {
		return command, nil
	}
	now, err := os.Stat(i.path)
	if err != nil || i.known == nil || !os.SameFile(now, i.known) || !now.ModTime().Equal(i.known.ModTime()) {
		return nil, errors.New("this program's file was deleted or replaced while it ran; start it again")
	}
	command.Path = i.path
	return command, nil
}

// MemoryInUse returns the bytes that this program has from the system.
func MemoryInUse() uint64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return samples[0].Value.Uint64() - samples[1].Value.Uint64()
}

// Resource is something that the system can run out of.
type Resource string

// The resources.
const (
	Threads Resource = "threads"
	Memory  Resource = "memory"
	Files   Resource = "open files"
)
