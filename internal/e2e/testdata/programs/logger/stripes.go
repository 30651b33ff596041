//go:build stripes

package main

import "sync"

const stripes = 16

// Logger writes whole lines to one file for each stripe. Each worker always uses the same stripe.
type Logger struct {
	stripes [stripes]stripe
}

type stripe struct {
	mu    sync.Mutex
	level Level
	out   logFile
	_     [64]byte // Stripes do not share a cache line.
}

// NewLogger returns a logger for messages of the given level and above.
func NewLogger(level Level) *Logger {
	l := new(Logger)
	for i := range l.stripes {
		l.stripes[i] = stripe{level: level, out: openLog(maxLogBytes / stripes)}
	}
	return l
}

// SetLevel changes the level of a logger that is in use.
func (l *Logger) SetLevel(level Level) {
	for i := range l.stripes {
		s := &l.stripes[i]
		s.mu.Lock()
		s.level = level
		s.mu.Unlock()
	}
}

// Enabled reports whether messages of this level are wanted.
func (l *Logger) Enabled(worker int, level Level) bool {
	s := &l.stripes[worker%stripes]
	s.mu.Lock()
	defer s.mu.Unlock()
	return level >= s.level
}

// Log writes one line.
func (l *Logger) Log(worker int, message string, fields Fields) {
	s := &l.stripes[worker%stripes]
	s.mu.Lock()
	defer s.mu.Unlock()
	s.out.write(format(message, fields))
}
