package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
	"github.com/locklab/locklab/internal/system/slowtest"
)

var (
	fencedBlock = regexp.MustCompile("(?ms)^```([a-z ]*)\n(.*?)^```")
	// A block of Go or TOML is a file if it starts with its name, as a comment.
	namedFile = regexp.MustCompile(`^(?://|#) (\S+\.(?:go|toml))\n`)
	// The manual's other commands build or test locklab itself, or have tests of their own.
	commandToRun = regexp.MustCompile(`^(?:\w+=\w+ )*(?:locklab|mkdir|go tool pprof)\b`)
)

// reader follows one page of the manual from top to bottom, in a folder that has the example programs.
type reader struct {
	t           *testing.T
	folder      string
	environment []string
	commands    int
}

func TestLongTheManualsCommandsDoWhatItSays(t *testing.T) {
	slowtest.Long(t)
	tools := toolsOfTheManual(t)
	top, _ := filepath.Glob("../../docs/*.md")
	below, _ := filepath.Glob("../../docs/*/*.md")
	commands := 0
	for _, path := range slices.Concat([]string{"../../README.md"}, top, below) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			page, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			r := reader{t: t, folder: t.TempDir()}
			r.environment = []string{"PATH=" + tools + ":" + os.Getenv("PATH"), "XDG_STATE_HOME=" + t.TempDir()}
			if err := os.CopyFS(r.folder, os.DirFS("testdata/programs")); err != nil {
				t.Fatal(err)
			}
			for _, block := range fencedBlock.FindAllStringSubmatch(string(page), -1) {
				r.follow(block[1], block[2])
			}
			commands += r.commands
		})
	}
	if commands == 0 {
		t.Error("no command was found")
	}
}

// toolsOfTheManual returns a folder for the PATH. Its ssh leads to a server on loopback, whatever the
// host's name. Its srun only drops its options, since Slurm has a test bed of its own.
func toolsOfTheManual(t *testing.T) string {
	server := startSSHServer(t)
	client, _ := exec.LookPath("ssh")
	folder := t.TempDir()
	for name, script := range map[string]string{
		"ssh":  fmt.Sprintf(`exec '%s' -F '%s' "$@"`, client, server.path("ssh_config")),
		"srun": `while case $1 in -*|[0-9]*) true;; *) false;; esac; do shift; done; exec "$@"`,
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte("#!/bin/sh\n"+script+"\n"), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.Symlink(clitest.Binary(t), filepath.Join(folder, "locklab")); err != nil {
		t.Fatal(err)
	}
	// The server needs that PATH too, or it would ask a real cluster for a node.
	forced := fmt.Sprintf(`command="PATH='%s':$PATH; eval \"$SSH_ORIGINAL_COMMAND\"" `, folder)
	server.write("authorized", forced+server.read(server.path("user.pub")))
	return folder
}

func (r *reader) follow(language, block string) {
	switch language {
	case "go", "toml":
		if name := namedFile.FindStringSubmatch(block); name != nil {
			if err := os.WriteFile(filepath.Join(r.folder, name[1]), []byte(block), 0o600); err != nil {
				r.t.Fatal(err)
			}
		}
	case "sh":
		for line := range strings.Lines(block) {
			if commandToRun.MatchString(line) {
				r.runOnATerminal(strings.TrimSpace(line))
			}
		}
	case "console", "console measured":
		for _, example := range strings.Split("\n"+block, "\n$ ")[1:] {
			line, shown, _ := strings.Cut(example, "\n")
			r.runInAPipe(line, shown, language == "console")
		}
	}
}

func (r *reader) command(line string) *exec.Cmd {
	r.commands++
	cmd := clitest.Command(r.t)
	cmd.Path, cmd.Args = "/bin/sh", []string{"sh", "-c", "exec env " + line}
	cmd.Dir, cmd.Env = r.folder, append(cmd.Env, r.environment...)
	return cmd
}

// runOnATerminal wants the command to succeed. If it opens a screen, that is left with q.
func (r *reader) runOnATerminal(line string) {
	term := clitest.Start(r.t, r.command(line), 80, 24)
	hasDrawn := func() bool { return term.OnAltScreen() && strings.TrimSpace(term.Screen()) != "" }
	// A first build or a long simulation can take more than the usual patience.
	for range 2 {
		clitest.Eventually(func() bool { return term.HasExited() || hasDrawn() })
	}
	if !term.HasExited() {
		term.Send("q")
	}
	if status := term.Wait(); status != exitDone {
		r.t.Errorf("%s ended with status %d:\n%s", line, status, term.Screen())
	}
}

// runInAPipe wants the output that is shown. If that is not exact, it wants only success.
func (r *reader) runInAPipe(line, shown string, isExact bool) {
	got := clitest.Finish(r.t, r.command(line))
	if isExact && !showsOutput(shown, got.Stdout) || !isExact && got.Status != exitDone {
		r.t.Errorf("%s ended with status %d, and printed:\n%s%s", line, got.Status, got.Stdout, got.Stderr)
	}
}

// showsOutput reports whether an example has all the lines of an output, but for those that it gives as "...".
func showsOutput(example, output string) bool {
	var pattern strings.Builder
	for line := range strings.Lines(example) {
		if line = strings.TrimRight(line, " \n"); line == "..." {
			pattern.WriteString(`(?:.*\n)+`)
		} else {
			pattern.WriteString(regexp.QuoteMeta(line) + ` *\n`)
		}
	}
	return regexp.MustCompile(`\A` + pattern.String() + `\z`).MatchString(output)
}
