package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// An agent is built from the embedded source alone.
func TestTheSourceHasAllThatAnAgentImports(t *testing.T) {
	const files = `{{if and .Module .Module.Main}}{{range .GoFiles}}{{$.ImportPath}}/{{.}} {{end}}` +
		`{{range .EmbedFiles}}{{$.ImportPath}}/{{.}} {{end}}{{end}}`
	output, err := exec.Command("go", "list", "-deps", "-f", files, "./runner").Output()
	if err != nil || len(output) == 0 {
		t.Fatal("go list gave nothing:", err)
	}
	for file := range strings.FieldsSeq(string(output)) {
		if _, err := fs.Stat(source, strings.TrimPrefix(file, "github.com/locklab/locklab/")); err != nil {
			t.Error(err)
		}
	}
}

// Git for Windows checks out CRLF unless told otherwise. The scripts would then fail on a host, and the
// source would no longer match that of a release.
func TestACloneOnWindowsHasTheSameBytes(t *testing.T) {
	listed, err := exec.Command("git", "ls-files", "*.sh", "*.toml", "*.zip", "go.*", "main.go", ".ci").Output()
	if err != nil || len(listed) == 0 {
		t.Skip("this is no clone")
	}
	files := strings.Split(strings.TrimSpace(string(listed)), "\n")
	checkOut := func(autocrlf string) string {
		dir := t.TempDir()
		arguments := []string{"-c", "core.autocrlf=" + autocrlf, "checkout-index", "--prefix", dir + "/", "--"}
		if output, err := exec.Command("git", append(arguments, files...)...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		return dir
	}
	onUnix, onWindows := checkOut("input"), checkOut("true")
	for _, file := range files {
		want, _ := os.ReadFile(filepath.Join(onUnix, file))
		if got, err := os.ReadFile(filepath.Join(onWindows, file)); err != nil || string(got) != string(want) {
			t.Errorf("%s differs (%v)", file, err)
		}
	}
}
