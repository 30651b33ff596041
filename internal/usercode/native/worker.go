//go:build !stdonly

package native

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/locklab/locklab/internal/loop/rewrite"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode"
)

// ourModule is the path of locklab's code in a worker. It is not the real one, which the user's lock may import.
const ourModule = "locklab.invalid/worker"

var ourImport = regexp.MustCompile(`"` + regexp.QuoteMeta(rebuild.Module) + `/[^"\n]*"`)

// opened renames the folders called internal, so that a package outside locklab's module can import from them.
func opened(path string) string { return strings.ReplaceAll(path, "internal/", "opened/") }

func withImportsMoved(source string) string {
	return ourImport.ReplaceAllStringFunc(source, func(quoted string) string {
		return opened(strings.Replace(quoted, rebuild.Module, ourModule, 1))
	})
}

// ourModuleFiles are the same for every lock, so Go's cache has them compiled after the first.
func ourModuleFiles() rebuild.Files {
	files := rebuild.Files{}
	for name, text := range rebuild.Carried() {
		if strings.HasSuffix(name, ".go") {
			text = withImportsMoved(text)
		}
		files[opened(name)] = text
	}
	files["go.mod"] = goMod(ourModule, ourLanguage)
	return files
}

const mainFile = `%s
package main

import (
	"sync"
	_ "unsafe"

	"` + rebuild.Module + `/internal/loop"
	"` + rebuild.Module + `/internal/mem"
	"` + rebuild.Module + `/runner/internal/worker"
	user %q
)

type userHandle struct{ user.LocklabThread }

func (h *userHandle) Inlined() func(*loop.Thread) { return h.inlined }

//go:linkname pause
func pause() { (&mem.Thread{Config: mem.Config{Policy: mem.Spin}}).Pause() }

func main() {
	loop.BuildUserLock = func(threads int) func(int, *mem.Thread) sync.Locker {
		lock := user.LocklabNew(threads, 1)
		return func(me int, _ *mem.Thread) sync.Locker {
			h := mem.New[userHandle]()
			h.LocklabThread = user.LocklabJoin(lock, me)
			return h
		}
	}
	worker.ServeUserLock(%t)
}
`

// mainPackage returns the worker's own package. It lies below the user's, which may be internal, since the compiler
// inlines the lock only into a package that imports it directly.
func mainPackage(user *userPackage, userPath string, mayRecover bool) (copiedPackage, error) {
	loop, err := loopFor(user.lock, rebuild.Carried()[rewrite.LoopFile])
	if err != nil {
		return copiedPackage{}, err
	}
	main := fmt.Sprintf(withImportsMoved(mainFile), user.debugDirectives(), userPath, mayRecover)
	return copiedPackage{
		path:     userPath + "/locklab_worker",
		language: ourLanguage,
		files: rebuild.Files{
			"main.go":           main,
			rebuild.InlinedFile: withImportsMoved(loop),
		},
	}, nil
}

// loopFor returns a file with the lock's own copy of the measuring loop, as each lock of the catalog has.
// The calls in it are direct, since the user's code stays in its own package, as it was written.
func loopFor(lock *usercode.Lock, loopSource string) (string, error) {
	loop, err := rewrite.Parse(loopSource)
	if err != nil {
		return "", err
	}
	methods := map[string]rewrite.Method{"Lock": {}, "Unlock": {}}
	if lock.Timed {
		methods["TryLockFor"] = rewrite.Method{}
	}
	if lock.Reads {
		methods["RLock"], methods["RUnlock"] = rewrite.Method{}, rewrite.Method{}
	}
	inlined := loop.CopyFor(rewrite.Handle{Type: "userHandle", Methods: methods})
	return fmt.Sprintf("package main\n\nimport %q\n\n%s", rebuild.Module+"/internal/loop", inlined), nil
}
