package native

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode"
)

const (
	module  = rebuild.Module
	mainDir = "runner/userworker"
	lockDir = mainDir + "/" + usercode.Package
)

// filesFor returns a whole module, by the paths of its files.
func filesFor(lock *usercode.Lock) (files rebuild.Files, err error) {
	files = rebuild.Carried()
	files["go.mod"] = "module " + module + "\n\ngo 1.26\n"
	// A name of the user's might mean something to Go, as those that end in _test.go do.
	for i, file := range lock.Files {
		files[fmt.Sprintf("%s/file%d.go", lockDir, i)] = "//line " + words.Line(file.Name) + ":1:1\n" + file.Kept
	}
	files[lockDir+"/adapter.go"] = lock.Adapter
	files[lockDir+"/bodiless.s"] = ""
	files[mainDir+"/main.go"] = mainFile + pausesOf(lock)
	files[mainDir+"/"+rebuild.InlinedFile], err = loopFor(lock, files)
	return files, err
}

const mainFile = `package main

import (
	"sync"
	_ "unsafe"

	"` + module + `/internal/loop"
	"` + module + `/internal/mem"
	"` + module + `/runner/internal/worker"
	user "` + module + `/` + lockDir + `"
)

type userHandle struct{ user.LocklabThread }

func (h *userHandle) Inlined() func(*loop.Thread) { return h.inlined }

func main() {
	loop.BuildUserLock = func(threads int) func(int, *mem.Thread) sync.Locker {
		lock := user.LocklabNew(threads, 1)
		return func(me int, _ *mem.Thread) sync.Locker {
			h := mem.New[userHandle]()
			h.LocklabThread = user.LocklabJoin(lock, me)
			return h
		}
	}
	worker.ServeIfAsked()
}
`

// pausesOf gives a body to each pause that the user wrote in assembly.
func pausesOf(lock *usercode.Lock) (functions string) {
	for i, name := range lock.Pauses {
		linked := regexp.MustCompile(`//go:linkname\s+` + name + `\s`)
		if !slices.ContainsFunc(lock.Files, func(f usercode.File) bool { return linked.MatchString(f.Kept) }) {
			functions += fmt.Sprintf("\n//go:linkname pause%d %s/%s.%s\nfunc pause%[1]d() { (&mem.Thread{Config: "+
				"mem.Config{Policy: mem.Spin}}).Pause() }\n",
				i, module, lockDir, name)
		}
	}
	return functions
}
