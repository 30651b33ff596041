// Package log writes lines. Those for the standard output and error go without their date, time and file, which the
// program cannot read back.
package log

import (
	"fmt"
	"os"
	"sync"
	"sync/atomic"

	"locklab/machine"
)

// writer is io.Writer, which a stub cannot import.
type writer = interface {
	Write(p []byte) (n int, err error)
}

const (
	Ldate = 1 << iota
	Ltime
	Lmicroseconds
	Llongfile
	Lshortfile
	LUTC
	Lmsgprefix
	LstdFlags = Ldate | Ltime
)

type Logger struct {
	settings atomic.Pointer[settings] // nil for those of the default logger
	guard    sync.Mutex               // held to write, or to replace the settings
}

// settings never change, so that reading them is one step.
type settings struct {
	out    writer
	prefix string
	flags  int
}

var std Logger

func Default() *Logger { return &std }

func New(out writer, prefix string, flag int) *Logger {
	l := new(Logger)
	l.settings.Store(&settings{out, prefix, flag})
	return l
}

func (l *Logger) current() settings {
	if s := l.settings.Load(); s != nil {
		return *s
	}
	return settings{os.Stderr, "", LstdFlags}
}

func (l *Logger) change(edit func(*settings)) {
	l.guard.Lock()
	s := l.current()
	edit(&s)
	l.settings.Store(&s)
	l.guard.Unlock()
}

func (l *Logger) Flags() int     { return l.current().flags }
func (l *Logger) Prefix() string { return l.current().prefix }
func (l *Logger) Writer() writer { return l.current().out }

func (l *Logger) SetFlags(flag int)       { l.change(func(s *settings) { s.flags = flag }) }
func (l *Logger) SetPrefix(prefix string) { l.change(func(s *settings) { s.prefix = prefix }) }
func (l *Logger) SetOutput(w writer)      { l.change(func(s *settings) { s.out = w }) }

// discards reports whether all is thrown away, in which case Go's Print does not even format.
func (s settings) discards() bool { return machine.TypeName(s.out) == "io.discard" }

func (l *Logger) Output(_ int, s string) error { return l.write(l.current(), s) }

func (l *Logger) write(s settings, text string) error {
	if s.discards() {
		return nil
	}
	text = s.prefix + text
	if text == "" || text[len(text)-1] != '\n' {
		text += "\n"
	}
	if file, is := s.out.(*os.File); is {
		_, err := file.WriteString(text)
		return err
	}
	if s.flags&^(LUTC|Lmsgprefix) != 0 {
		machine.Refuse("a log with dates, times or files that the program can read", "set the logger's flags to 0")
	}
	l.guard.Lock()
	defer l.guard.Unlock()
	_, err := l.Writer().Write([]byte(text))
	return err
}

func (l *Logger) Print(v ...any) {
	if s := l.current(); !s.discards() {
		l.write(s, fmt.Sprint(v...))
	}
}

func (l *Logger) Println(v ...any) {
	if s := l.current(); !s.discards() {
		l.write(s, fmt.Sprintln(v...))
	}
}

func (l *Logger) Printf(format string, v ...any) {
	if s := l.current(); !s.discards() {
		l.write(s, fmt.Sprintf(format, v...))
	}
}

func (l *Logger) fatal(text string) {
	l.Output(0, text)
	os.Exit(1)
}

func (l *Logger) panic(text string) {
	l.Output(0, text)
	panic(text)
}

func (l *Logger) Fatal(v ...any)                 { l.fatal(fmt.Sprint(v...)) }
func (l *Logger) Fatalln(v ...any)               { l.fatal(fmt.Sprintln(v...)) }
func (l *Logger) Fatalf(format string, v ...any) { l.fatal(fmt.Sprintf(format, v...)) }
func (l *Logger) Panic(v ...any)                 { l.panic(fmt.Sprint(v...)) }
func (l *Logger) Panicln(v ...any)               { l.panic(fmt.Sprintln(v...)) }
func (l *Logger) Panicf(format string, v ...any) { l.panic(fmt.Sprintf(format, v...)) }

func Flags() int              { return std.Flags() }
func Prefix() string          { return std.Prefix() }
func Writer() writer          { return std.Writer() }
func SetFlags(flag int)       { std.SetFlags(flag) }
func SetPrefix(prefix string) { std.SetPrefix(prefix) }
func SetOutput(w writer)      { std.SetOutput(w) }

func Output(calldepth int, s string) error { return std.Output(calldepth, s) }

func Print(v ...any)                 { std.Print(v...) }
func Println(v ...any)               { std.Println(v...) }
func Printf(format string, v ...any) { std.Printf(format, v...) }
func Fatal(v ...any)                 { std.Fatal(v...) }
func Fatalln(v ...any)               { std.Fatalln(v...) }
func Fatalf(format string, v ...any) { std.Fatalf(format, v...) }
func Panic(v ...any)                 { std.Panic(v...) }
func Panicln(v ...any)               { std.Panicln(v...) }
func Panicf(format string, v ...any) { std.Panicf(format, v...) }
