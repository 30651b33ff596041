// Package files saves files safely. The packages in it read the ones that users write.
package files

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// CheckPath reports whether Save could write to path. It leaves nothing behind.
func CheckPath(path string) error {
	if _, isOpen := descriptorOf(path); isOpen {
		_, err := os.Stat(path)
		return explainSaving(path, err)
	}
	target, existing, err := resolve(path)
	if err == nil && !isStream(existing) {
		var draft *os.File
		if draft, err = createBeside(target); err == nil {
			draft.Close()
			err = os.Remove(draft.Name())
		}
	}
	return explainSaving(path, err)
}

// Save writes a file whole or not at all: it writes a draft beside the file, and
// renames that. A symbolic link is followed, and permissions are kept.
func Save(path string, data []byte) error {
	if descriptor, isOpen := descriptorOf(path); isOpen {
		return explainSaving(path, writeTo(descriptor, data))
	}
	target, existing, err := resolve(path)
	switch {
	case err != nil:
	case isStream(existing):
		err = os.WriteFile(path, data, 0o666)
	default:
		err = replace(target, existing, data)
	}
	return explainSaving(path, err)
}

// Create writes a new file. If the name is taken, its error is fs.ErrExist.
func Create(path string, data []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return explainSaving(path, err)
	}
	_, err = file.Write(data)
	if err = cmp.Or(err, file.Close()); err != nil {
		_ = os.Remove(path)
	}
	return explainSaving(path, err)
}

// Rescue saves results that have nowhere else to go, in the current folder or the temporary
// one. It returns their path, or "" if it failed.
func Rescue(json []byte) string {
	name := fmt.Sprintf("locklab-%s-%d", time.Now().Format("20060102-150405"), os.Getpid())
	for _, folder := range []string{".", os.TempDir()} {
		path := filepath.Join(folder, name+".json")
		for n := 2; Exists(path); n++ {
			path = filepath.Join(folder, fmt.Sprintf("%s-%d.json", name, n))
		}
		if Save(path, json) == nil {
			return path
		}
	}
	return ""
}

// Exists reports whether a name is taken.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// FreeName returns stem and extension joined, with a number between them if that name is taken.
func FreeName(stem, extension string) string {
	name := stem + extension
	for n := 2; Exists(name); n++ {
		name = fmt.Sprintf("%s-%d%s", stem, n, extension)
	}
	return name
}

// IsFile reports whether a path leads to an ordinary file.
func IsFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// IsStdout reports whether a path is a way to write "-".
func IsStdout(path string) bool {
	descriptor, _ := descriptorOf(path)
	return path == "-" || descriptor == 1
}

var descriptorPath = regexp.MustCompile(`^/(?:dev|proc/self)/fd/([0-9]{1,4})$`)

// descriptorOf knows the names of files that are open already. To open one again would
// replace what a shell has written there, as with >> log.
func descriptorOf(path string) (descriptor int, isOpen bool) {
	if m := descriptorPath.FindStringSubmatch(filepath.Clean(path)); m != nil {
		descriptor, _ = strconv.Atoi(m[1])
		return descriptor, true
	}
	descriptor, isOpen = map[string]int{"/dev/stdout": 1, "/dev/stderr": 2}[filepath.Clean(path)]
	return descriptor, isOpen
}

// opened keeps the files for descriptors, since the collector would close one that is dropped.
var opened = map[int]*os.File{1: os.Stdout, 2: os.Stderr}

func writeTo(descriptor int, data []byte) error {
	if opened[descriptor] == nil {
		opened[descriptor] = os.NewFile(uintptr(descriptor), "")
	}
	_, err := opened[descriptor].Write(data)
	return err
}

// isStream reports whether a file is a device or a pipe, which a rename would destroy.
func isStream(file fs.FileInfo) bool { return file != nil && !file.Mode().IsRegular() }

// resolve follows links. It returns no FileInfo for a file that is yet to be made.
func resolve(path string) (target string, existing fs.FileInfo, err error) {
	existing, err = os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && path != "" && !os.IsPathSeparator(path[len(path)-1]):
		link, notLink := os.Readlink(path)
		if notLink != nil {
			return path, nil, nil
		}
		if !filepath.IsAbs(link) {
			link = filepath.Join(filepath.Dir(path), link)
		}
		return resolve(link)
	case err != nil:
		return "", nil, err
	case existing.IsDir():
		return "", nil, errors.New("it is a folder; name a file in it")
	case isStream(existing):
		return path, existing, nil
	}
	// A rename would get round a file's protection.
	probe, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return "", nil, err
	}
	probe.Close()
	target, err = filepath.EvalSymlinks(path)
	return target, existing, err
}

func createBeside(target string) (*os.File, error) {
	name := filepath.Join(filepath.Dir(target), ".locklab-"+rand.Text()[:8]+".tmp")
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func replace(target string, existing fs.FileInfo, data []byte) error {
	draft, err := createBeside(target)
	if err != nil {
		return err
	}
	if existing != nil {
		_ = draft.Chmod(existing.Mode().Perm()) // not every file system has permissions
	}
	_, err = draft.Write(data)
	if err = cmp.Or(err, draft.Sync(), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), target)
	}
	if err != nil {
		_ = os.Remove(draft.Name())
	}
	return err
}

func explainSaving(path string, err error) error {
	if err == nil {
		return nil
	}
	if errors.Is(err, fs.ErrNotExist) {
		err = errors.New("its folder does not exist")
	}
	return fmt.Errorf("cannot write %s: %w", words.Line(path), cmp.Or(errors.Unwrap(err), err))
}
