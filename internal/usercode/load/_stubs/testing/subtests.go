package testing

import (
	"fmt"

	"locklab/machine"
)

// subtests are those that one test has started.
type subtests struct {
	all   []*T
	names map[string]int // how often each has been used
	start chan struct{}
}

// await lets the parallel subtests go on, and waits until they have ended.
func (s *subtests) await() {
	close(s.start)
	for _, t := range s.all {
		<-t.done
	}
}

// unique returns a name without spaces that no other subtest has.
func (s *subtests) unique(name string) string {
	spelled := ""
	for _, letter := range name {
		if letter == ' ' || '\t' <= letter && letter <= '\r' {
			letter = '_'
		}
		spelled += string(letter)
	}
	uses := s.names[spelled]
	s.names[spelled]++
	if uses > 0 || spelled == "" {
		return fmt.Sprintf("%s#%02d", spelled, uses)
	}
	return spelled
}

func (t *T) Run(name string, f func(t *T)) bool {
	sub := &T{left: make(chan struct{}), done: make(chan struct{})}
	sub.parent = &t.common

	if t.subtests == nil {
		t.subtests = &subtests{names: map[string]int{}, start: make(chan struct{})}
	}
	sub.name = t.name + "/" + t.subtests.unique(name)
	sub.start = t.subtests.start
	t.subtests.all = append(t.subtests.all, sub)

	go sub.run(f)
	<-sub.left
	return !sub.Failed()
}

func (t *T) run(f func(t *T)) {
	t.goroutine = machine.Self()
	defer t.leave()
	defer t.finish()
	f(t)
}

func (t *T) leave() {
	if !t.parallel {
		close(t.left)
	}
	close(t.done)
}

func (t *T) Parallel() {
	if t.parallel {
		panic("testing: t.Parallel called multiple times")
	}
	t.parallel = true
	if t.parent != nil {
		close(t.left)
		<-t.start
	}
}
