// Package inbox finds students' files in folders, in zip archives, and in the archives inside those. It unpacks
// nothing to disk, and holds one file at a time.
package inbox

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files/textfile"
)

// Kind is what a file is taken for, by its name.
type Kind int

// The kinds. A file of kind Other is not read. An Archive is visited before what it holds, and a Clone is a folder
// that is a repository of git.
const (
	Other Kind = iota
	HandIn
	Code
	Archive
	Clone
)

// File is a file that was found.
type File struct {
	// Path names the file for the teacher. It goes through an archive as through a folder.
	Path string
	// Within is the part of Path below the folder or archive that was named, with slashes. It is empty if the
	// file itself was named.
	Within string
	// Name is the file's name, without what a course platform has put before it.
	Name   string
	Sender Sender
	// Clone is the path of the innermost repository of git that has the file, among the folders that were walked.
	Clone string
	Kind  Kind
	// Text is in UTF-8.
	Text []byte
	// Err says why the file, or the rest of an archive, could not be read. It starts with Path.
	Err error
}

// Walker visits the files in and below a path, in the order of their names.
type Walker struct {
	// Visit returns about how many bytes it keeps of the file. That is held to a limit for each archive.
	Visit func(File) (kept int)
}

// Walk visits what a teacher has named: a folder, an archive or one file. Its only error is the context's.
func (w Walker) Walk(ctx context.Context, named string) error {
	top := File{Path: named}
	for folder := range strings.SplitSeq(filepath.ToSlash(filepath.Dir(named)), "/") {
		top.Sender = top.Sender.orOfFolder(folder)
	}
	if info, err := os.Stat(named); err != nil || !info.IsDir() {
		w.onDisk(ctx, top.called(filepath.Base(named), true))
		return ctx.Err()
	}
	top.Sender = top.Sender.orOfFolder(filepath.Base(named))
	root := named + string(filepath.Separator) // the slash follows a link to a folder
	cloneOf := map[string]string{}             // by folder
	return filepath.WalkDir(root, func(found string, entry fs.DirEntry, err error) error {
		within, _ := filepath.Rel(root, found) // it is below the root
		f := top.below(filepath.ToSlash(within))
		f.Path = filepath.Clean(found)
		f.Clone = cloneOf[filepath.Dir(f.Path)]
		switch {
		case err != nil:
			w.refuse(f, err)
		case found != root && isHidden(entry.Name()) && entry.IsDir():
			return fs.SkipDir
		case entry.IsDir():
			if _, err := os.Lstat(filepath.Join(f.Path, ".git")); err == nil {
				f.Clone, f.Kind = f.Path, Clone
			}
			cloneOf[f.Path] = f.Clone
			if f.Kind == Clone && found != root {
				w.Visit(f)
			}
		case isHidden(entry.Name()):
		case f.Kind == Code && entry.Type()&fs.ModeSymlink != 0:
			// In a student's repository, it could lead to the teacher's solution.
			f.Err = errors.New(words.Line(f.Path) + ": it is a link, and no file; ask for the file itself")
			w.Visit(f)
		default:
			w.onDisk(ctx, f)
		}
		return ctx.Err()
	})
}

// isHidden is true of .git, and of what macOS adds to an archive.
func isHidden(name string) bool {
	return strings.HasPrefix(name, ".") && name != "." && name != ".." || name == "__MACOSX"
}

// below returns the file at a path within a folder or an archive.
func (f File) below(within string) File {
	inner := File{Path: f.Path + "/" + within, Within: within, Sender: f.Sender, Clone: f.Clone}
	if f.Within != "" {
		inner.Within = f.Within + "/" + within
	}
	folders, name := path.Split(within)
	for folder := range strings.SplitSeq(folders, "/") {
		inner.Sender = inner.Sender.orOfFolder(folder)
	}
	return inner.called(name, false)
}

// called sets what a file's name tells. One that the teacher named is a hand-in, unless its name says otherwise.
func (f File) called(name string, isNamed bool) File {
	kinds := map[string]Kind{".json": HandIn, ".go": Code, ".zip": Archive}
	kindOf := func(name string) Kind { return kinds[strings.ToLower(path.Ext(name))] }
	// Notepad and some mail programs add .txt to the name of a file of text.
	if without := strings.TrimSuffix(name, ".txt"); kindOf(without) == HandIn || kindOf(without) == Code {
		name = without
	}
	f.Name, f.Kind = name, kindOf(name)
	if isNamed && f.Kind == Other {
		f.Kind = HandIn
	}
	// An archive that was named is most likely the whole class's, and a date in its name could pass for an account.
	if f.Sender == (Sender{}) && (!isNamed || f.Kind != Archive) {
		f.Sender, f.Name = senderOfFile(name)
	}
	return f
}

// limit returns how much of a file may be read, or 0 if it is not wanted.
func (f File) limit() int64 {
	switch f.Kind {
	case HandIn:
		return handin.LargestFile
	case Code:
		return task.LongestSource
	case Archive:
		return largestInnerArchive
	}
	return 0
}

func (w Walker) onDisk(ctx context.Context, f File) {
	info, err := os.Stat(f.Path)
	switch {
	case f.limit() == 0:
	case err != nil:
		w.refuse(f, err)
		return
	case info.Mode()&fs.ModeNamedPipe != 0:
		f.Err = errors.New(words.Line(f.Path) + ": it is a pipe, and no file")
	case info.Mode()&fs.ModeDevice != 0:
		f.Err = errors.New(words.Line(f.Path) + ": it is a device, and no file")
	case f.Kind == Archive:
		w.archiveOnDisk(ctx, f, info.Size())
		return
	default:
		f.Text, _, f.Err = textfile.Read(f.Path, f.limit())
	}
	w.Visit(f)
}

// refuse visits a file that cannot be read.
func (w Walker) refuse(f File, cause error) (kept int) {
	if pathErr, is := errors.AsType[*fs.PathError](cause); is {
		cause = pathErr.Err
	}
	f.Text, f.Err = nil, errors.New(words.Line(f.Path)+": "+words.Line(cause.Error()))
	return w.Visit(f)
}
