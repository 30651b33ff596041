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

// file returns a path to the running program, even if its own has been deleted or replaced since.
// Where the system has no such path, it refuses to give that of another program.
func (i Image) file() (string, error) {
	const running = "/proc/self/exe"
	if _, err := os.Stat(running); err == nil && runtime.GOOS == "linux" {
		return running, nil
	}
	now, err := os.Stat(i.path)
	if err != nil || i.known == nil || !os.SameFile(now, i.known) || !now.ModTime().Equal(i.known.ModTime()) {
		return "", errors.New("this program's file was deleted or replaced while it ran; start it again")
	}
	return i.path, nil
}

// Command starts the running program again.
func (i Image) Command(args ...string) (*exec.Cmd, error) {
	path, err := i.file()
	if err != nil {
		return nil, err
	}
	return &exec.Cmd{Path: path, Args: append([]string{i.path}, args...)}, nil
}

// Read returns the file of the running program.
func (i Image) Read() ([]byte, error) {
	path, err := i.file()
	if err != nil {
		return nil, err
	}
	return os.ReadFile(path)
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
