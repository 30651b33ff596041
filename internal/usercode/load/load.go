// Package load reads a user's Go, and finds the lock or the function to check in it.
//
// [Read] settles which files count, and copies them and their dependencies into a [usercode.Lock]. [Check] gives
// that copy with its types worked out, in this process or another. Code that imports only the packages that have
// stubs needs no Go toolchain.
package load

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load/shape"
)

// Several is the error for a file with more than one lock, when none was chosen.
type Several = shape.Several

// Options say what a lock's integers mean.
type Options = usercode.Options

// Read reads FILE.go, FILE.go:Type or FILE.go:Function. An error names the file and line.
func Read(ctx context.Context, path string, options Options) (*usercode.Lock, error) {
	file, name := usercode.SplitPath(path)
	return guarded(ctx, file, func() (*usercode.Lock, error) {
		c, err := readFolder(ctx, file)
		if err != nil {
			return nil, err
		}
		lock, err := c.find(ctx, file, name, options)
		if usercode.Blamed(err) != nil && isReleased(c.source.Module.Root) {
			err = fmt.Errorf("%w\n\nThe module cache is read-only, so work in a copy of the module", err)
		}
		return lock, err
	})
}

// ReadText finds the lock in the first of some files. Of several, it takes the type called Lock. It reads nothing
// from disk but the standard library.
func ReadText(ctx context.Context, files ...usercode.File) (*usercode.Lock, error) {
	file := files[0].Name
	return guarded(ctx, file, func() (*usercode.Lock, error) {
		c, err := compileText(ctx, files)
		if err != nil {
			return nil, err
		}
		lock, err := c.find(ctx, file, "", Options{})
		if several, is := errors.AsType[Several](err); is && slices.Contains(several.Paths, file+":Lock") {
			return c.find(ctx, file, "Lock", Options{})
		}
		return lock, err
	})
}

// ReadFunctions is [ReadText] for functions to check, such as tests.
func ReadFunctions(ctx context.Context, names []string, files ...usercode.File) ([]*usercode.Lock, error) {
	file, functions := files[0].Name, make([]*usercode.Lock, len(names))
	_, err := guarded(ctx, file, func() (*usercode.Lock, error) {
		c, err := compileText(ctx, files)
		for i := 0; i < len(names) && err == nil; i++ {
			functions[i], err = c.find(ctx, file, names[i], Options{})
		}
		return nil, err
	})
	if err != nil {
		return nil, err
	}
	return functions, nil
}

func compileText(ctx context.Context, files []usercode.File) (*code, error) {
	w, source := newWorld(ctx, nothingButStandard), usercode.Source{Files: files}
	c, err := w.compile(source, "")
	if err != nil {
		return nil, w.advised(err, source, "")
	}
	return c, nil
}

// find returns the lock or the function of a name, or the file's only lock if there is no name.
func (c *code) find(ctx context.Context, file, name string, options Options) (*usercode.Lock, error) {
	remember(c)
	p := shape.Package{Path: file, Positions: positions, Files: c.own.Files, Types: c.own.Types, Info: c.own.Info}
	lock, name, err := p.Find(name, options)
	if err != nil {
		return nil, err
	}
	if name != "" {
		name = ":" + name
	}
	all := []*usercode.Lock{lock}
	for _, reading := range lock.Readings {
		all = append(all, reading.Lock)
	}
	for _, each := range all {
		each.Name, each.Path = filepath.Base(file)+name, file+name
		if err := c.complete(ctx, each); err != nil {
			return nil, err
		}
	}
	return lock, nil
}

// complete adds the code to a lock that has only its adapter, and notes what that code does.
func (c *code) complete(ctx context.Context, lock *usercode.Lock) error {
	lock.Files, lock.Dependencies = c.source.Files, c.source.Dependencies
	lock.PackageName, lock.Module = c.source.PackageName, c.source.Module
	lock.Folder, lock.Apart = c.source.Folder, c.source.Apart
	lock.Ignored = append(lock.Ignored, c.source.Ignored...)
	lock.SHA256 = lock.Hash()
	p, err := c.link(ctx, lock.Adapter, "")
	if err != nil {
		return err
	}
	p.noteUses(lock)
	lock.Ignored = append(lock.Ignored, p.skippedStart()...)
	return nil
}
