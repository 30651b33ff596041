package session

import (
	"cmp"
	"os"
	"os/exec"
	"strings"
)

// Edit asks the root to lend the terminal to the user's editor.
func (s *Session) Edit(path string) {
	editors := []string{"nano", "vi", "notepad"}
	if chosen := strings.TrimSpace(cmp.Or(os.Getenv("VISUAL"), os.Getenv("EDITOR"))); chosen != "" {
		editors = []string{chosen}
	}
	for _, editor := range editors {
		command := []string{editor}
		if _, err := exec.LookPath(editor); err != nil {
			command = strings.Fields(editor)
		}
		if cmd := exec.Command(command[0], append(command[1:], path)...); cmd.Err == nil {
			s.EditorToRun = cmd
			return
		}
	}
	s.Say("No editor was found. Set EDITOR, or edit " + path + " in another window.")
}
