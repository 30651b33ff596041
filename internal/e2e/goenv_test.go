package e2e

import (
	"crypto/rand"
	"runtime"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
	"github.com/locklab/locklab/internal/system/slowtest"
)

// chosenFiles is a package whose lock tells which of its files were chosen.
var chosenFiles = tree{
	"go.mod": shopModule,
	"lock.go": telling(`package shop
		import "strings"`, `strings.Join([]string{system, level, experiment, tag}, " ")`),
	"here.go":      "//go:build !plan9\n\npackage shop\nconst system = \"here\"",
	"a_plan9.go":   "package shop\nconst system = \"there\"",
	"baseline.go":  "//go:build !amd64.v4 && !arm64.v9.5\n\npackage shop\nconst level = \"ours\"",
	"newest.go":    "//go:build amd64.v4 || arm64.v9.5\n\npackage shop\nconst level = \"newest\"",
	"untracked.go": "//go:build !goexperiment.fieldtrack\n\npackage shop\nconst experiment = \"untracked\"",
	"tracked.go":   "//go:build goexperiment.fieldtrack\n\npackage shop\nconst experiment = \"tracked\"",
	"plain.go":     "//go:build !fancy\n\npackage shop\nconst tag = \"plain\"",
	"fancy.go":     "//go:build fancy\n\npackage shop\nconst tag = \"fancy\"",
}

// underGoSettings runs a check under settings of Go, each in the environment and then as 'go env -w' keeps it.
// The check gets what the lock of chosenFiles should say.
func underGoSettings(t *testing.T, check func(d desk, want string)) {
	const usual = "saw here ours untracked plain"
	folder := desk{t, t.TempDir()}
	folder.writeTree(chosenFiles)
	for _, c := range []struct {
		name     string
		settings map[string]string
		want     string
	}{
		{"none", nil, usual},
		{"another platform", map[string]string{"GOOS": "plan9", "GOARCH": "386", "CGO_ENABLED": "1"}, usual},
		{"newer processors", map[string]string{"GOAMD64": "v4", "GOARM64": "v9.5"}, usual},
		{"another toolchain", map[string]string{"GOTOOLCHAIN": "go1.99.0+path"}, usual},
		{"an experiment", map[string]string{"GOEXPERIMENT": "fieldtrack"}, "saw here ours tracked plain"},
		{"tags", map[string]string{"GOFLAGS": "-race '-tags=other fancy'"}, "saw here ours untracked fancy"},
	} {
		for _, place := range []string{"the environment", "go env -w"} {
			t.Run(c.name+" in "+place, func(t *testing.T) {
				written := ""
				for name, value := range c.settings {
					if place == "go env -w" {
						written, value = written+name+"="+value+"\n", ""
					}
					t.Setenv(name, value)
				}
				t.Setenv("GOENV", desk{t, t.TempDir()}.write("env", written))
				check(desk{t, folder.dir}, c.want)
			})
		}
	}
}

func TestLongTheTargetChoosesTheFilesThatAreVerified(t *testing.T) {
	slowtest.Long(t)
	underGoSettings(t, func(d desk, want string) { d.expect(exitFailed, want, "verify", d.path("lock.go")) })
}

func TestLongTheTargetChoosesTheFilesThatAreMeasured(t *testing.T) {
	slowtest.Long(t)
	// With the same text each time, a worker must not be reused wrongly. With a new text, it must be compiled rightly.
	underGoSettings(t, func(d desk, want string) {
		for _, stamp := range []string{"", rand.Text()} {
			d.write("stamp.go", "package shop // "+stamp)
			d.race(exitFailed, want, "lock.go")
		}
	})
}

func TestAGoThatRefusesIsQuoted(t *testing.T) {
	d := desk{t, t.TempDir()}
	d.writeTree(chosenFiles)
	t.Setenv("GOEXPERIMENT", "imaginary")
	d.expect(exitFailed, "go: unknown GOEXPERIMENT imaginary", "verify", d.path("lock.go"))
	d.write("lock.go", spinLock("", ""))
	d.race(exitUsage, "go: unknown GOEXPERIMENT imaginary", "lock.go")
}

func TestLongGoIsFoundWithNoTemporaryFolder(t *testing.T) {
	slowtest.Long(t)
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no TMPDIR")
	}
	d := desk{t, t.TempDir()}
	d.writeTree(chosenFiles)
	verify := clitest.Command(t, "verify", d.path("lock.go"))
	verify.Env = append(verify.Env, "TMPDIR="+d.path("absent"))
	wantTexts(t, clitest.Finish(t, verify).Stdout, "saw here")
	compare := clitest.Command(t, "compare", d.path("lock.go"), "--threads", "1", "--repeat", "1")
	compare.Env = verify.Env
	wantTexts(t, clitest.Finish(t, compare).Stdout, "saw here")
}
