//go:build outside

package main

import "sync"

// Logger writes whole lines to a file.
type Logger struct {
	mu    sync.Mutex
	level Level
	out   logFile
}

// NewLogger returns a logger for messages of the given level and above.
func NewLogger(level Level) *Logger {
	return &Logger{level: level, out: openLog(maxLogBytes)}
}

// SetLevel changes the level of a logger that is in use.
func (l *Logger) SetLevel(level Level) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.level = level
}

// Enabled reports whether messages of this level are wanted.
func (l *Logger) Enabled(worker int, level Level) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return level >= l.level
}

// Log writes one line. The line is formatted outside the lock, and only the write stays inside.
func (l *Logger) Log(worker int, message string, fields Fields) {
	line := format(message, fields)
	l.mu.Lock()
	defer l.mu.Unlock()
	l.out.write(line)
}
