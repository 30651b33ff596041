// Package names says which lock a call site takes, from the source.
//
// It works while the program is being measured, so it does as little as it can. A site's package is
// type-checked with all its imports left empty. If the answer then rests on a type that is missing, the
// import to blame is loaded, without its function bodies, and the question is asked again.
package names

import (
	"time"

	"github.com/locklab/locklab/internal/usercode/gomod"
	"github.com/locklab/locklab/internal/usercode/profile"
)

// Call is what the source says about one call site.
type Call struct {
	Name    string
	Package string // the name of the package that declares the lock
	// Path tells equal names apart. It is that package's import path, or the folder of a main package.
	Path string
	Rank Rank
	// Access is Unknown unless the method is Lock, RLock or TryRLock.
	Access profile.Access
	// Source has the line of the call and those after it. An Unnamed call has it too, if its function was found.
	Source []string
}

// Rank says how well a name identifies a lock. Of the names for one lock, the highest in rank is the best.
type Rank int

// The ranks, rising.
const (
	// Unnamed is a call that was not found in the source.
	Unnamed Rank = iota
	// Borrowed may point at any lock. It is a parameter, a local pointer or interface, a Cond, or the result
	// of a call. It is also a line that takes several locks, which is named as in "A.mu or B.mu".
	Borrowed
	// Pointer is a field or package variable of pointer or interface type.
	Pointer
	// Definite is a field or variable that holds the lock by value, or an array, slice or map of them.
	Definite
)

// Finder caches the packages that it has read. It is for one goroutine.
type Finder struct {
	// Folder is where the program was built, and GOROOT is the Go that built it. They serve to find imports,
	// and the files of a build with -trimpath. Set them before the first Find. By default they are the
	// current folder and the Go on the PATH.
	Folder, GOROOT string

	world    *world
	patience time.Duration
	tooSlow  map[string]bool // files
}

// NewFinder returns a Finder that has read nothing yet.
func NewFinder() *Finder { return &Finder{patience: 5 * time.Second, tooSlow: map[string]bool{}} }

// Find describes the call of a method in a frame. The method is Lock, RLock, TryLock, TryRLock, Wait (of a
// Cond), Do (of a Once), or "" for any of these.
func (f *Finder) Find(call profile.Frame, method string) Call {
	// Each search that is given up may still be running, so there must not be many.
	const mostGivenUp = 3
	if f.tooSlow[call.File] || len(f.tooSlow) >= mostGivenUp {
		return unnamed(method)
	}
	if f.world == nil {
		f.world = newWorld(gomod.From(f.Folder, f.GOROOT))
	} else if f.world.size > mostCached {
		f.world = newWorld(f.world.folders)
	}

	// Neither go/types nor a file system can be interrupted, so the search has a goroutine that can be left.
	found := make(chan Call, 1)
	go func(w *world) {
		defer close(found)
		defer func() { _ = recover() }() // go/types may panic on broken source
		found <- w.find(call, method)
	}(f.world)
	select {
	case answer, ok := <-found:
		if ok {
			return answer
		}
	case <-time.After(f.patience):
		f.tooSlow[call.File] = true
	}
	f.world = nil
	return unnamed(method)
}

func unnamed(method string) Call {
	if isShared(method) {
		return Call{Access: profile.Shared}
	}
	return Call{Access: profile.Unknown}
}

func isShared(method string) bool { return method == "RLock" || method == "TryRLock" }
