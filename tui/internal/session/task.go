package session

import (
	"context"
	"fmt"
	"runtime/debug"
	"time"

	tea "github.com/charmbracelet/bubbletea"
)

// RefreshEvery spaces out the frames of a run. Every changed line is sent whole, so this
// sets what a screen costs, in CPU time and on a slow link.
const RefreshEvery = 333 * time.Millisecond

// task is one piece of measuring, on a goroutine of its own.
type task struct {
	ctx    context.Context
	cancel context.CancelFunc
	done   chan struct{}
}

// posted is a message from a task.
type posted struct {
	from *task
	msg  tea.Msg
}

// taskPanic carries a panic to the event loop, where it restores the terminal.
type taskPanic string

// Measure ends the work in progress, and runs this work once that is gone, so two
// measurements never meet. work must return when ctx ends. What it posts goes to
// the screen's Update, unless the work has been ended since: a screen never sees
// stale news.
func (s *Session) Measure(work func(ctx context.Context, post func(tea.Msg))) {
	s.Halt()
	previous, next := s.task, &task{done: make(chan struct{})}
	next.ctx, next.cancel = context.WithCancel(s.ctx)
	s.task = next
	post := func(msg tea.Msg) {
		select {
		case s.news <- posted{next, msg}:
		case <-next.ctx.Done():
		}
	}
	go func() {
		defer close(next.done)
		defer func() {
			if cause := recover(); cause != nil {
				post(taskPanic(fmt.Sprintf("%v\n%s", cause, debug.Stack())))
			}
		}()
		if previous != nil {
			<-previous.done
		}
		if next.ctx.Err() == nil {
			work(next.ctx, post)
		}
	}()
}

// Halt ends the work in progress, without waiting for it.
func (s *Session) Halt() {
	if s.task != nil {
		s.task.cancel()
	}
}

// HaltAndWait returns when no worker is left.
func (s *Session) HaltAndWait() {
	s.Halt()
	if s.task != nil {
		<-s.task.done
	}
}

// Listen is the command that waits for the next post.
func (s *Session) Listen() tea.Msg {
	select {
	case news := <-s.news:
		return news
	case <-s.ctx.Done():
		return nil
	}
}

// Deliver hands a message to the visible screen, unless it is stale.
func (s *Session) Deliver(to Screen, msg tea.Msg) tea.Cmd {
	news, isNews := msg.(posted)
	if !isNews {
		return to.Update(msg)
	}
	if cause, panicked := news.msg.(taskPanic); panicked {
		panic(cause)
	}
	if news.from.ctx.Err() != nil {
		return s.Listen
	}
	return tea.Batch(s.Listen, to.Update(news.msg))
}
