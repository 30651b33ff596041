package main

import (
	"io/fs"
	"os/exec"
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
