// Package usercode describes a lock that a user wrote in ordinary Go. Package load reads one.
package usercode

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// Package is the name of the package in an adapter and a driver, and the path of the user's package when it is checked.
const Package = "userlock"

// Lock is a user's lock as it was when it was read. An edit does not change it. A saved
// result has no source, and so can never run.
type Lock struct {
	// Name is the file's, such as spin.go, with the type if one was chosen: spin.go:Fair.
	Name string `json:"-"`
	// Path is Name with the folder that the user gave.
	Path string `json:"path"`
	// SHA256 stands for the code that runs.
	SHA256     string `json:"sha256"`
	MaxThreads int    `json:"max_threads,omitempty"` // 0 for any number
	Timed      bool   `json:"timeout,omitempty"`
	Reads      bool   `json:"readers,omitempty"`
	Yields     bool   `json:"yields,omitempty"` // it may call on Go's scheduler
	Sleeps     bool   `json:"sleeps,omitempty"` // it uses sync or a channel, which the simulator has models of

	Source `json:"-"`
}

// Source is what it takes to run a Lock.
type Source struct {
	// Files are the one that the user named, and then the others of its package that count.
	Files []File
	// Dependencies are all the packages outside the standard library that Files import, directly or not.
	Dependencies []Dependency
	// PackageName is the one in the package clause of Files.
	PackageName string
	// Folder is the absolute path of the package, if Files are all of it. It is "" if the file is judged apart from
	// its folder, or came from text.
	Folder string
	// Apart says why the file is judged without some files of its folder, if it is.
	Apart string
	// Module is the one around the named file, even if that is judged apart. It is zero if there is none.
	Module Module

	// Adapter is one more file of the package. It gives a lock of any shape these names:
	//
	//	func LocklabNew(threads, permits int) *T
	//	func LocklabJoin(lock *T, me int) LocklabThread
	//	func (*LocklabThread) Lock(), Unlock()
	//
	// If the lock has them, a thread also has RLock and RUnlock, and these, which report success:
	//
	//	TryLock(), TryLockFor(time.Duration), LockContext(context.Context)
	//	TryRLock(), TryRLockFor(time.Duration), RLockContext(context.Context)
	//
	// If the lock has Keys or is Weighted, Use(key, weight int) says what the next calls are about. Until
	// then the key is number 0 and the weight is 1. A measurement builds a semaphore with one permit.
	//
	// For a Function the adapter has only func LocklabRun(), which calls it.
	Adapter string

	// Inferred tells how the lock is made and called, such as "MakeArrayLock(threads)".
	Inferred []string
	// Called has the user's name for each method of the Adapter, such as "Acquire" for "Lock".
	Called map[string]string
	// Ignored tells which methods were left alone, and why.
	Ignored []string
	// Pauses are the functions with no body that only pass time.
	Pauses []string

	// Reschedules says that it calls runtime.Gosched or time.Sleep.
	Reschedules bool

	// Function is the name of a func() or a func(*testing.T) that is checked as a program. It is "" for a lock.
	Function string
	// Untimed says that a Function makes no claim about time. Its sleeps and pauses are then left out, as a lock's are.
	Untimed bool
	// Keys is how many different keys the threads use, and 0 for a lock without keys.
	Keys int
	// Permits is how many a semaphore has, and 0 for any other lock.
	Permits int
	// Weighted says that a call of a semaphore asks for some number of its permits.
	Weighted bool
	// Options are those with which the file was read.
	Options Options
	// Flags are those that the user gave to say how the file is read, such as "--keys 2".
	Flags []string
	// Readings are other ways to take the file, of which it shows signs. A verdict holds only if all agree.
	Readings []Reading
	// NotCalled lists the lock's exported methods that the adapter does not call, and the file's other lock types.
	NotCalled []string

	// These say which of the adapter's optional methods it has, beside Timed and Reads.
	Contexts, TriesRead, TimedRead, ContextRead bool
	// TimedByContext says that the adapter made its TryLockFor of a context, which only a measurement uses.
	TimedByContext bool

	Tries     bool
	TakesNode bool // each thread passes a node of its own
	Counts    bool // the constructor is told the number of threads
	// Variable names one package variable that the lock uses, if there is any.
	Variable string
	// Trusted says that the user named the file, so that real cores may run it.
	Trusted bool
}

// Options say what a lock's integers mean. With both at zero, that is inferred.
type Options struct {
	Keys    int // the argument is a key, and the threads use this many
	Permits int // the lock is a semaphore with this many
}

// Flags returns the options as they are typed.
func (o Options) Flags() (flags []string) {
	if o.Keys > 0 {
		flags = append(flags, fmt.Sprint("--keys ", o.Keys))
	}
	if o.Permits > 0 {
		flags = append(flags, fmt.Sprint("--permits ", o.Permits))
	}
	return flags
}

// Module is what a go.mod says of the code in it.
type Module struct {
	Root      string // the absolute path of the folder that has the go.mod
	GoVersion string // of its go line, such as "go1.21"
	// BufferedTimers says that timers are those of Go 1.22 and older.
	BufferedTimers bool
}

// Dependency is a package of the user's module, or of one that it requires.
type Dependency struct {
	Path      string // by which it is imported
	Folder    string // absolute
	GoVersion string
	// Files are named with the last part of Path, as in semaphore/semaphore.go.
	Files []File
}

// Reading is a lock as it would be taken with one more flag.
type Reading struct {
	Flag string // such as "--keys 2"
	Sign string // that speaks for it, as in "Lock's parameter is called key"
	Lock *Lock
	// IsLastResort says that it counts only if the lock fails as it was read, and holds in this way.
	IsLastResort bool
}

// Failure is an error that a lock's own code caused, such as a panic. Other locks can still be measured.
type Failure string

func (f Failure) Error() string { return string(f) }

// File is one file of Go.
type File struct {
	Name string
	Text string
	// Kept is the same as Text, since no code is left out. It stays for programs that were written for older releases.
	Kept string
}

// Lines returns the text, made safe to show.
func (f *File) Lines() (lines []string) {
	for line := range strings.Lines(f.Text) {
		parts := strings.Split(strings.TrimRight(line, "\r\n"), "\t")
		for i := range parts {
			parts[i] = words.Printable(parts[i])
		}
		lines = append(lines, strings.Join(parts, "\t"))
	}
	return lines
}

// IsPath reports whether a lock's name is that of a user's file.
func IsPath(name string) bool {
	file, _ := SplitPath(name)
	return isGo(file)
}

func isGo(file string) bool { return strings.EqualFold(filepath.Ext(file), ".go") }

// SplitPath parts dir/spin.go:Fair into the file and the name of a type or a function.
func SplitPath(path string) (file, name string) {
	for i := len(path) - 1; i >= 0 && !isGo(path); i-- {
		if path[i] == ':' && isGo(path[:i]) {
			return path[:i], path[i+1:]
		}
	}
	return path, ""
}

var otherLanguages = []string{
	".c", ".h", ".cc", ".cpp", ".cxx", ".hpp", ".rs", ".java", ".kt", ".py", ".zig", ".cs", ".swift", ".js", ".ts",
}

// CheckLanguage returns an error for the name of a source file that is not Go.
func CheckLanguage(file string) error {
	if !slices.Contains(otherLanguages, strings.ToLower(filepath.Ext(file))) {
		return nil
	}
	return fmt.Errorf("%s is not a Go file, and locks are written in Go; 'locklab new mylock' writes one to start from",
		words.Line(file))
}

// Hash stands for the code that runs.
func (s Source) Hash() string {
	sum := sha256.New()
	own := Dependency{GoVersion: s.Module.GoVersion, Files: s.Files}
	for _, p := range append([]Dependency{own}, s.Dependencies...) {
		fmt.Fprintf(sum, "%q %q %d\n", p.Path, p.GoVersion, len(p.Files))
		for _, file := range p.Files {
			fmt.Fprintf(sum, "%q %d\n%s", file.Name, len(file.Text), file.Text)
		}
	}
	fmt.Fprintln(sum, s.Module.BufferedTimers, s.Keys, s.Permits, s.Adapter)
	return hex.EncodeToString(sum.Sum(nil))
}

// Roams reports whether the lock's goroutines are left to Go's scheduler on real cores. For one
// that is locked to a thread, runtime.Gosched takes a hundred times as long as it usually does.
// A lock that does no more than sleep in sync is run as the catalog's are.
func (l *Lock) Roams() bool { return l != nil && l.Reschedules }

// Measurable returns an error for a Function, which has no lock to measure. A nil Lock is one of the catalog.
func (l *Lock) Measurable() error {
	if l == nil || l.Function == "" {
		return nil
	}
	return fmt.Errorf("%s is a function and not a lock, so it cannot be measured; check it with 'locklab verify %s'",
		words.Line(l.Function), words.Line(l.Path))
}

// WithoutCode returns a copy for a worker that has the code compiled in, so that it is not sent with every round.
func (l *Lock) WithoutCode() *Lock {
	light := *l
	light.Files, light.Dependencies, light.Readings, light.Adapter = nil, nil, nil, ""
	return &light
}

// PathOr returns what to type for a lock, which is the given label if l is nil.
func (l *Lock) PathOr(label string) string {
	if l == nil {
		return label
	}
	return l.Path
}

// IsFunction reports whether l is a function to check, and no lock. It is false for nil.
func (l *Lock) IsFunction() bool { return l != nil && l.Function != "" }
