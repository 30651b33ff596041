package e2e

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
)

func (s student) sitDown(environment string, args ...string) *clitest.Terminal {
	cmd := clitest.Command(s, args...)
	cmd.Dir, cmd.Env = s.folder, append(cmd.Env, "XDG_STATE_HOME="+s.state, environment)
	return clitest.Start(s, cmd, 100, 40)
}

func TestAStudentBreaksALockWritesOneAndHandsItIn(t *testing.T) {
	s := newStudent(t)
	solution, _ := filepath.Abs(tasSolution)
	term := s.sitDown("VISUAL=cp "+solution, "preset", "break-flag")
	for _, turn := range [][2]string{
		{"", "enter play"}, {"\r", "will ask for the lock"},
		{"AAA", "will begin to release it"}, {"u", "step 2"}, {"BBBA", "SOLVED"},
		{"\r", "Both threads looked"}, {"\r", "✓ break-flag"}, {"\r", "edit tas.go"}, {"\r", "l.held.Store(true)"},
		{"e", "Passed."}, {"H", "Your name"}, {"Ada\r", "Your student ID"}, {"1815\r", "partner's name"},
		{"Grace\r", "ID of Grace"}, {"1906\r", "Another partner"}, {"\r", "break-flag and write-tas"},
		{"\r", "Saved lab-hand-in.json"},
	} {
		term.Send(turn[0])
		term.WaitFor(turn[1])
		if strings.Contains(term.Screen(), "miss") {
			t.Errorf("caches are not taught yet:\n%s", term.Screen())
		}
	}
	s.edit("tas.go", "Swap(true)", "Swap(false)")
	term.WaitFor("exclusion", "h hint") // the keys are back in place of the notice
	s.wantSheet("name id points partners", []string{"Ada|1815|2|Grace (1906)", "Grace|1906|2|Ada (1815)"},
		exitDone, ".", "--by", "student")
	wantTexts(t, s.run("", exitDone, "preset"), "✓ break-flag", "✓ write-tas")
}

func TestWatchJudgesEachSave(t *testing.T) {
	s := newStudent(t)
	term := s.sitDown("NO_COLOR=1", "preset", "write-tas", "--watch")
	term.WaitFor("Not yet", "waiting for the next save")
	s.write("tas.go", s.read(tasSolution))
	term.WaitFor("Passed.")
}
