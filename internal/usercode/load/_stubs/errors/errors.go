// Package errors makes errors, and searches the trees that they form. Its types have Go's names, which %T shows.
package errors

import "locklab/machine"

var ErrUnsupported = New("unsupported operation")

type errorString struct{ s string }

func New(text string) error          { return &errorString{text} }
func (e *errorString) Error() string { return e.s }

type joinError struct{ errs []error }

func Join(errs ...error) error {
	var kept []error
	for _, err := range errs {
		if err != nil {
			kept = append(kept, err)
		}
	}
	if kept == nil {
		return nil
	}
	return &joinError{kept}
}

func (e *joinError) Unwrap() []error { return e.errs }

func (e *joinError) Error() string {
	text := e.errs[0].Error()
	for _, err := range e.errs[1:] {
		text += "\n" + err.Error()
	}
	return text
}

func Unwrap(err error) error {
	if wrapper, is := err.(interface{ Unwrap() error }); is {
		return wrapper.Unwrap()
	}
	return nil
}

// branches returns the errors that err joins.
func branches(err error) []error {
	if joined, is := err.(interface{ Unwrap() []error }); is {
		return joined.Unwrap()
	}
	return nil
}

func Is(err, target error) bool {
	if err == nil || target == nil {
		return err == target
	}
	if machine.Comparable(target) && err == target {
		return true
	}
	if judge, is := err.(interface{ Is(error) bool }); is && judge.Is(target) {
		return true
	}
	for _, branch := range branches(err) {
		if Is(branch, target) {
			return true
		}
	}
	return Is(Unwrap(err), target)
}

func As(err error, target any) bool {
	switch {
	case err == nil:
		return false
	case target == nil:
		panic("errors: target cannot be nil")
	case machine.KindOf(target) != machine.PointerKind || machine.Bits(target) == 0:
		panic("errors: target must be a non-nil pointer")
	case !machine.PointsAtError(target):
		panic("errors: *target must be interface or implement error")
	}
	if machine.Assign(target, err) {
		return true
	}
	if judge, is := err.(interface{ As(any) bool }); is && judge.As(target) {
		return true
	}
	for _, branch := range branches(err) {
		if As(branch, target) {
			return true
		}
	}
	return As(Unwrap(err), target)
}

func AsType[E error](err error) (E, bool) {
	found, is := err.(E)
	if is || err == nil {
		return found, is
	}
	if judge, is := err.(interface{ As(any) bool }); is {
		target := new(E)
		if judge.As(target) {
			return *target, true
		}
	}
	for _, branch := range branches(err) {
		if found, is := AsType[E](branch); is {
			return found, true
		}
	}
	return AsType[E](Unwrap(err))
}
