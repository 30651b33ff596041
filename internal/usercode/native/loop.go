//go:build !stdonly

package native

import (
	"fmt"

	"github.com/locklab/locklab/internal/loop/rewrite"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode"
)

// loopFor returns a file with the lock's own copy of the measuring loop, as each lock of the catalog has.
// The calls in it are direct, since the user's code stays in its own package, as it was written.
func loopFor(lock *usercode.Lock, carried rebuild.Files) (string, error) {
	loop, err := rewrite.Parse(carried[rewrite.LoopFile])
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
	return fmt.Sprintf("package main\n\nimport %q\n\n%s", module+"/internal/loop", inlined), nil
}
