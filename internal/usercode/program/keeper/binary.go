package keeper

import (
	"bytes"
	"debug/buildinfo"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode/program/layout"
)

// Problem is why a file cannot be recorded.
type Problem int

// The problems.
const (
	NotFound Problem = iota + 1
	NotGo
	NoRecorder
	OtherLayout
	OtherPlatform
)

// BinaryError says that a file cannot be recorded, and what to do.
type BinaryError struct {
	Path    string
	Problem Problem
	// With OtherPlatform, the file was built for Built and has to run on Wanted.
	Built, Wanted rebuild.Platform
}

func (e *BinaryError) Error() string {
	const build = "locklab profile -- go build -o NAME PACKAGE"
	name := words.Line(e.Path)
	switch e.Problem {
	case NotFound:
		return fmt.Sprintf("%s was not found; check its name, or build it with `%s`", name, build)
	case NotGo:
		return fmt.Sprintf("%s is not a Go program, and only those can be recorded; "+
			"give a go command, or a program that was built with `%s`", name, build)
	case NoRecorder:
		return fmt.Sprintf("%s was built without the recorder; build it with `%s`", name, build)
	case OtherLayout:
		return fmt.Sprintf("%s has the recorder of another version of locklab; build it again with `%s`", name, build)
	}
	return fmt.Sprintf("%s was built for %s, and has to run on %s; build it with `GOOS=%s GOARCH=%s %s`",
		name, words.Line(e.Built.String()), e.Wanted, e.Wanted.OS, e.Wanted.Arch, build)
}

// CheckBinary returns nil if a program can be recorded on this computer. A path without a slash is looked
// for on the PATH. The error is a *BinaryError, unless the file cannot be read.
func CheckBinary(path string) error { return checkBinary(path, rebuild.Here) }

func checkBinary(path string, wanted rebuild.Platform) error {
	found, err := find(path)
	if err != nil {
		return err
	}
	if info, err := os.Stat(found); err == nil && !info.Mode().IsRegular() {
		return &BinaryError{Path: path, Problem: NotGo} // to open a named pipe would wait for ever
	}
	file, err := os.Open(found)
	if err != nil {
		return fmt.Errorf("cannot read the program, to see whether it has the recorder: %w", err)
	}
	defer file.Close()
	info, err := buildinfo.Read(file)
	if err != nil {
		return &BinaryError{Path: path, Problem: NotGo}
	}
	if built := platformOf(info, wanted); built != wanted {
		return &BinaryError{Path: path, Problem: OtherPlatform, Built: built, Wanted: wanted}
	}
	has, err := search(file, recorderFunction(), []byte(layout.Marker))
	switch {
	case err != nil:
		return fmt.Errorf("cannot read the program, to see whether it has the recorder: %w", err)
	case !has[0]:
		return &BinaryError{Path: path, Problem: NoRecorder}
	case !has[1]:
		return &BinaryError{Path: path, Problem: OtherLayout}
	}
	return nil
}

// find returns the file that a shell would run.
func find(path string) (string, error) {
	if filepath.Base(path) != path {
		if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
			return path, nil
		}
	} else if found, err := exec.LookPath(path); err == nil || errors.Is(err, exec.ErrDot) {
		return found, nil
	}
	return "", &BinaryError{Path: path, Problem: NotFound}
}

func platformOf(info *buildinfo.BuildInfo, unlessStated rebuild.Platform) rebuild.Platform {
	platform := unlessStated
	for _, setting := range info.Settings {
		switch setting.Key {
		case "GOOS":
			platform.OS = setting.Value
		case "GOARCH":
			platform.Arch = setting.Value
		}
	}
	return platform
}

// recorderFunction is a name as the table of functions has it, which even a stripped program keeps.
// It is put together here, or locklab itself would seem to have the recorder.
func recorderFunction() []byte {
	return []byte(strings.Join([]string{"\x00runtime", "LocklabArrive\x00"}, "."))
}

const searchStep = 1 << 20

// search reports which of some short texts a file has.
func search(file io.ReaderAt, texts ...[]byte) ([]bool, error) {
	const overlap = 256
	has := make([]bool, len(texts))
	window := make([]byte, searchStep+overlap)
	for at := int64(0); ; at += searchStep {
		n, err := file.ReadAt(window, at)
		for i, text := range texts {
			has[i] = has[i] || bytes.Contains(window[:n], text)
		}
		if errors.Is(err, io.EOF) {
			return has, nil
		} else if err != nil {
			return nil, err
		}
	}
}
