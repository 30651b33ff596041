// Package os can print and exit. Interpreted code never touches files, the environment or other processes, so the
// rest is only declared, and is refused where it is called.
package os

import (
	"errors"

	"locklab/machine"
)

// File is one of the three standard files.
type File struct{ name string }

const input = "/dev/stdin"

var (
	Stdin  = &File{input}
	Stdout = &File{"/dev/stdout"}
	Stderr = &File{"/dev/stderr"}

	Args = []string{"program"}
)

var (
	ErrInvalid          = errors.New("invalid argument")
	ErrPermission       = errors.New("permission denied")
	ErrExist            = errors.New("file already exists")
	ErrNotExist         = errors.New("file does not exist")
	ErrClosed           = errors.New("file already closed")
	ErrDeadlineExceeded = error(new(deadlineExceeded))
)

type deadlineExceeded struct{}

func (*deadlineExceeded) Error() string   { return "i/o timeout" }
func (*deadlineExceeded) Timeout() bool   { return true }
func (*deadlineExceeded) Temporary() bool { return true }

func IsPermission(err error) bool { return err == ErrPermission }
func IsExist(err error) bool      { return err == ErrExist }
func IsNotExist(err error) bool   { return err == ErrNotExist }

func Exit(code int) { machine.Exit(code) }

func (f *File) Name() string                      { return f.name }
func (f *File) Write(b []byte) (n int, err error) { return f.WriteString(string(b)) }

func (f *File) WriteString(s string) (n int, err error) {
	if f == nil || f.name == "" || f.name == input {
		return 0, refuse("File.Write")
	}
	machine.Print(s)
	return len(s), nil
}
