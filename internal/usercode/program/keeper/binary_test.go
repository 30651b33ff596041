package keeper

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode/program/layout"
)

// withRecorder returns this program, changed to pass for one that has the recorder.
func withRecorder(t *testing.T) []byte {
	t.Helper()
	path, _ := os.Executable()
	plain, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return slices.Concat(plain, recorderFunction())
}

func writeProgram(t *testing.T, path string, contents []byte) string {
	t.Helper()
	if err := os.WriteFile(path, contents, 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestCheckBinary(t *testing.T) {
	dir := t.TempDir()
	plain, _ := os.Executable() // like locklab, it has the marker and no recorder
	fit := writeProgram(t, filepath.Join(dir, "fit"), withRecorder(t))
	older := bytes.ReplaceAll(withRecorder(t), []byte(layout.Marker), make([]byte, len(layout.Marker)))
	if err := CheckBinary(fit); err != nil {
		t.Error(err)
	}
	for _, c := range []struct {
		err  error
		want Problem
	}{
		{CheckBinary(filepath.Join(dir, "gone")), NotFound},
		{CheckBinary("no-such-command"), NotFound},
		{CheckBinary(dir), NotGo},
		{CheckBinary(writeProgram(t, filepath.Join(dir, "script"), []byte("#!/bin/sh\n"))), NotGo},
		{CheckBinary(plain), NoRecorder},
		{CheckBinary(writeProgram(t, filepath.Join(dir, "older"), older)), OtherLayout},
		{checkBinary(fit, rebuild.Platform{OS: "linux", Arch: "mips"}), OtherPlatform},
	} {
		got, isOfBinary := errors.AsType[*BinaryError](c.err)
		if !isOfBinary || got.Problem != c.want || !strings.Contains(got.Error(), "locklab profile -- go build -o") {
			t.Errorf("want problem %d, got %v", c.want, c.err)
		}
	}
}

func TestSearchFindsATextAcrossItsSteps(t *testing.T) {
	file := append(make([]byte, searchStep-3), "across"...)
	has, err := search(bytes.NewReader(file), []byte("across"), []byte("absent"))
	if err != nil || !slices.Equal(has, []bool{true, false}) {
		t.Errorf("got %v (%v)", has, err)
	}
}
