package picture

import (
	"fmt"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/shell"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// Label says what the session runs on, such as "hclh, 4 threads in 2 clusters".
func (s *Session) Label() string {
	setup := s.Setup()
	label := setup.Lock.Label()
	switch {
	case s.model.Subject.IsFunction():
		return label + ", " + words.Plural(s.now().threads(), "goroutine")
	case s.IsProgram():
		label += " (a small program)"
	case s.model.Subject.Entry.Broken():
		label += " (broken on purpose)"
	}
	label += ", " + words.Plural(setup.Threads, "thread")
	if setup.Clusters > 1 {
		label += fmt.Sprintf(" in %d clusters", setup.Clusters)
	}
	return label
}

// Command returns the command line that takes the session's steps again.
func (s *Session) Command() string {
	setup := s.Setup()
	// Knobs that trace would lower by itself need no mention.
	usual := model.WithSmallKnobs(s.model.Subject.Entry, nil)
	lock := experiment.LockChoice{Lock: setup.Lock.Lock, Knobs: map[string]int64{}}
	for name, value := range setup.Lock.Knobs {
		if lowered, is := usual[name]; !is || lowered != value {
			lock.Knobs[name] = value
		}
	}
	command := fmt.Sprintf("locklab trace %s --threads %d",
		shell.Quote(setup.Lock.Own.PathOr(lock.Label())), setup.Threads)
	if setup.Rounds != 0 {
		command += fmt.Sprintf(" --rounds %d", setup.Rounds)
	}
	if own := setup.Lock.Own; own != nil {
		if s.model.Subject.IsFunction() {
			command = "locklab trace " + shell.Quote(own.Path)
		}
		command = strings.Join(append([]string{command}, own.Flags...), " ")
		if setup.CPUs != model.UsualCPUs(setup.Threads) {
			command += fmt.Sprintf(" --cpus %d", setup.CPUs)
		}
	}
	if s.IsProgram() {
		command = "locklab trace " + s.model.Subject.Program.Scene
	}
	if setup.Clusters != model.UsualClusters(s.model.Subject.Entry) {
		command += fmt.Sprintf(" --clusters %d", setup.Clusters)
	}
	if setup.NonBlocking {
		command += " --non-blocking"
	}
	if s.at == 0 {
		return command + " --schedule ''"
	}
	return command + " --schedule " + s.Schedule().String()
}
