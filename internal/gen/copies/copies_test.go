package copies

import (
	"bytes"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

const root = "../../.."

func generated(t *testing.T) Files {
	t.Helper()
	files, err := Generate(os.DirFS(root))
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestTheGeneratedFilesAreCurrent(t *testing.T) {
	existing, err := Existing(os.DirFS(root))
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range generated(t) {
		if !bytes.Equal(bytes.ReplaceAll(existing[name], []byte("\r\n"), []byte("\n")), want) {
			t.Errorf("%s is stale; run go generate ./...", name)
		}
		delete(existing, name)
	}
	for name := range existing {
		t.Errorf("%s has no original any more; run go generate ./...", name)
	}
}

func TestTheLoopsPayForNoCheckOnMisuse(t *testing.T) {
	loops := generated(t)["locks/inlined.go"]
	if left := regexp.MustCompile(`.*(\.check|defer ).*`).Find(loops); left != nil || len(loops) == 0 {
		t.Errorf("of %d bytes of loops, one still has %s", len(loops), left)
	}
}

func TestAProgramThatImportsLocksCarriesNoSource(t *testing.T) {
	list := exec.Command("go", "list", "-deps", "-f", "{{.ImportPath}} {{.EmbedFiles}}", root+"/locks")
	output, err := list.Output()
	if err != nil || len(output) == 0 {
		t.Fatal("go list gave nothing:", err)
	}
	for line := range strings.Lines(string(output)) {
		if !strings.HasSuffix(strings.TrimSpace(line), "[]") || strings.HasPrefix(line, "go/") {
			t.Errorf("package locks needs %s", line)
		}
	}
}
