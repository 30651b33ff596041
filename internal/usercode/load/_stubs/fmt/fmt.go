// Package fmt formats as Go's does. It joins strings and keeps no buffer, since every access to memory is a step
// for the checker.
package fmt

import (
	"errors"

	"locklab/machine"
)

// writer is io.Writer, which a stub cannot import.
type writer = interface {
	Write(p []byte) (n int, err error)
}

type Stringer interface{ String() string }
type GoStringer interface{ GoString() string }
type Formatter interface{ Format(f State, verb rune) }

type State interface {
	Write(b []byte) (n int, err error)
	Width() (wid int, ok bool)
	Precision() (prec int, ok bool)
	Flag(c int) bool
}

func Print(a ...any) (n int, err error)                 { return show(Sprint(a...)) }
func Println(a ...any) (n int, err error)               { return show(Sprintln(a...)) }
func Printf(format string, a ...any) (n int, err error) { return show(Sprintf(format, a...)) }

func Fprint(w writer, a ...any) (n int, err error)   { return write(w, Sprint(a...)) }
func Fprintln(w writer, a ...any) (n int, err error) { return write(w, Sprintln(a...)) }

func Fprintf(w writer, format string, a ...any) (n int, err error) {
	return write(w, Sprintf(format, a...))
}

func Append(b []byte, a ...any) []byte                 { return append(b, Sprint(a...)...) }
func Appendln(b []byte, a ...any) []byte               { return append(b, Sprintln(a...)...) }
func Appendf(b []byte, format string, a ...any) []byte { return append(b, Sprintf(format, a...)...) }

func show(text string) (int, error) {
	machine.Print(text)
	return len(text), nil
}

func write(w writer, text string) (int, error) {
	if file, is := w.(interface{ WriteString(string) (int, error) }); is && machine.TypeName(w) == "*os.File" {
		return file.WriteString(text)
	}
	return w.Write([]byte(text))
}

func Sprint(a ...any) string {
	text := ""
	afterString := true
	for _, operand := range a {
		isString := machine.KindOf(operand) == machine.StringKind
		if !isString && !afterString {
			text += " "
		}
		text += plain().operand(operand)
		afterString = isString
	}
	return text
}

func Sprintln(a ...any) string {
	text := ""
	for i, operand := range a {
		if i > 0 {
			text += " "
		}
		text += plain().operand(operand)
	}
	return text + "\n"
}

func Sprintf(format string, a ...any) string {
	text, _ := expand(format, a, false)
	return text
}

func Errorf(format string, a ...any) error {
	text, wrapped := expand(format, a, true)
	switch len(wrapped) {
	case 0:
		return errors.New(text)
	case 1:
		inner, _ := a[wrapped[0]].(error)
		return &wrapError{text, inner}
	}
	var inner []error
	for i, operand := range a {
		if err, is := operand.(error); is && contains(wrapped, i) {
			inner = append(inner, err)
		}
	}
	return &wrapErrors{text, inner}
}

func contains(numbers []int, wanted int) bool {
	for _, n := range numbers {
		if n == wanted {
			return true
		}
	}
	return false
}

type wrapError struct {
	msg string
	err error
}

func (e *wrapError) Error() string { return e.msg }
func (e *wrapError) Unwrap() error { return e.err }

type wrapErrors struct {
	msg  string
	errs []error
}

func (e *wrapErrors) Error() string   { return e.msg }
func (e *wrapErrors) Unwrap() []error { return e.errs }
