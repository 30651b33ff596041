// Package context is a model of Go's. A timeout reaches all of a context's descendants in one instant.
package context

import (
	"errors"
	"locklab/machine"
	"time"
)

type Context interface {
	Deadline() (deadline time.Time, ok bool)
	Done() <-chan struct{}
	Err() error
	Value(key any) any
}

type (
	CancelFunc      func()
	CancelCauseFunc func(cause error)
)

var (
	Canceled               = errors.New("context canceled")
	DeadlineExceeded error = tooLate{}
)

type tooLate struct{}

func (tooLate) Error() string   { return "context deadline exceeded" }
func (tooLate) Timeout() bool   { return true }
func (tooLate) Temporary() bool { return true }

// endless is a context that nothing cancels. It has the values of its parent, if there is one.
type endless struct{ parent Context }

type background struct{ isToDo bool }

func Background() Context { return background{} }
func TODO() Context       { return background{isToDo: true} }

func (b background) String() string {
	if b.isToDo {
		return "context.TODO"
	}
	return "context.Background"
}

func (background) Deadline() (deadline time.Time, ok bool) { return deadline, false }
func (background) Done() <-chan struct{}                   { return nil }
func (background) Err() error                              { return nil }
func (background) Value(any) any                           { return nil }

func WithoutCancel(parent Context) Context { return &endless{mustExist(parent)} }

func (*endless) Deadline() (deadline time.Time, ok bool) { return deadline, false }
func (*endless) Done() <-chan struct{}                   { return nil }
func (*endless) Err() error                              { return nil }

func (c *endless) Value(key any) any {
	if _, asks := key.(nearestCancelable); asks {
		return nil
	}
	return c.parent.Value(key)
}

func mustExist(parent Context) Context {
	if parent == nil {
		panic("cannot create context from nil parent")
	}
	return parent
}

type valued struct {
	parent     Context
	key, value any
}

func WithValue(parent Context, key, val any) Context {
	if key == nil {
		panic("nil key")
	}
	if !machine.Comparable(key) {
		panic("key is not comparable")
	}
	return &valued{mustExist(parent), key, val}
}

func (c *valued) Deadline() (time.Time, bool) { return c.parent.Deadline() }
func (c *valued) Done() <-chan struct{}       { return c.parent.Done() }
func (c *valued) Err() error                  { return c.parent.Err() }

func (c *valued) Value(key any) any {
	if c.key == key {
		return c.value
	}
	return c.parent.Value(key)
}

func WithCancel(parent Context) (ctx Context, cancel CancelFunc) {
	c := derive(parent)
	return c, c.cancelPlainly
}

func WithCancelCause(parent Context) (ctx Context, cancel CancelCauseFunc) {
	c := derive(parent)
	return c, c.cancel
}

func WithTimeout(parent Context, timeout time.Duration) (Context, CancelFunc) {
	return WithTimeoutCause(parent, timeout, nil)
}

func WithDeadline(parent Context, d time.Time) (Context, CancelFunc) {
	return WithTimeoutCause(parent, time.Until(d), nil)
}

func WithDeadlineCause(parent Context, d time.Time, cause error) (Context, CancelFunc) {
	return WithTimeoutCause(parent, time.Until(d), cause)
}

func WithTimeoutCause(parent Context, timeout time.Duration, cause error) (Context, CancelFunc) {
	c := derive(parent)
	c.expireAfter(int64(timeout), DeadlineExceeded, cause)
	return c, c.cancelPlainly
}

// LocklabImpatient returns the context of a call that the checker makes. It can be cancelled at any step.
func LocklabImpatient(patience int64) Context {
	c := derive(background{})
	c.expireAfter(patience, Canceled, nil)
	c.mayHaveDeadline = true
	return c
}

func Cause(c Context) error {
	err := c.Err()
	if own, is := c.Value(nearestCancelable{}).(*cancelable); is && err != nil && own.cause != nil {
		return own.cause
	}
	return err
}

func AfterFunc(ctx Context, f func()) (stop func() bool) {
	stopped, isDecided := make(chan struct{}), false
	if done := ctx.Done(); done != nil {
		go func() {
			select {
			case <-done:
				if !isDecided {
					isDecided = true
					f()
				}
			case <-stopped:
			}
		}()
	}
	return func() bool {
		if ctx.Err() != nil || isDecided {
			return false
		}
		isDecided = true
		close(stopped)
		return true
	}
}
