package load

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files/textfile"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/gomod"
	"github.com/locklab/locklab/runner/experiment"
)

// ReadChoice reads a user's file as a choice of lock. Only a trusted one may run on real cores.
func ReadChoice(ctx context.Context, path string, options Options, trusted bool) (experiment.LockChoice, error) {
	lock, err := Read(ctx, path, options)
	if err != nil {
		return experiment.LockChoice{}, err
	}
	lock.Trusted = trusted
	return experiment.LockChoice{Lock: lock.Name, Own: lock}, nil
}

// CatalogChoice reads a lock of the catalog. If the text names a file or a folder instead, the error says so.
func CatalogChoice(text string) (experiment.LockChoice, error) {
	if err := usercode.CheckLanguage(text); err != nil {
		return experiment.LockChoice{}, err
	}
	choice, err := experiment.ParseLock(text)
	folder, _, _ := strings.Cut(strings.TrimSuffix(text, "..."), ":")
	_, noSuchFile := os.Stat(text + ".go")
	if info, missing := os.Stat(folder); err != nil && missing == nil && info.IsDir() && noSuchFile != nil {
		err = fmt.Errorf("%s is a folder; name a file in it, as in lock.go or cache_test.go:TestEvict",
			words.Quote(folder))
	} else if err != nil && noSuchFile == nil {
		err = fmt.Errorf("there is no lock %s; for your own, write %s.go", words.Quote(text), words.Line(text))
	}
	return choice, err
}

// TellApart names files of one name by their paths.
func TellApart(choices []experiment.LockChoice) {
	for i, c := range choices {
		if c.Kind().FromFile && slices.ContainsFunc(choices, func(other experiment.LockChoice) bool {
			return other.Kind().FromFile && other.Own.Name == c.Own.Name && other.Own.Path != c.Own.Path
		}) {
			choices[i].Lock = c.Own.Path
		}
	}
}

// Texts is what some files hold, by their paths.
type Texts map[string]string

// Add notes the files of a lock, as they were when it was read.
func (t Texts) Add(lock *usercode.Lock) {
	path, _ := usercode.SplitPath(lock.Path)
	for _, file := range lock.Files {
		t[filepath.Join(filepath.Dir(path), file.Name)] = file.Text
	}
	for _, d := range lock.Dependencies {
		if isReleased(d.Folder) {
			continue
		}
		for _, file := range d.Files {
			t[filepath.Join(d.Folder, filepath.Base(file.Name))] = file.Text
		}
	}
}

// Look notes what a file holds now, and reports whether that is news.
func (t Texts) Look(path string) (changed bool) {
	path = filepath.Clean(path)
	text, _, _ := textfile.Read(path, gomod.MostBytes) // one that cannot be read is as good as empty
	changed, t[path] = t[path] != string(text), string(text)
	return changed
}

// LookAround notes a file and the others of Go beside it, any of which may be why it does not load.
func (t Texts) LookAround(path string) {
	t.Look(path)
	entries, _ := os.ReadDir(filepath.Dir(path)) // the load reports what is wrong with the folder
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == ".go" {
			t.Look(filepath.Join(filepath.Dir(path), entry.Name()))
		}
	}
}

// AwaitSave reports false if ctx ends before a file is saved. It reads the files, since editors
// save in too many ways for a notice to be sure, and waits until they have settled.
func (t Texts) AwaitSave(ctx context.Context) bool {
	const every = 100 * time.Millisecond
	for saved := false; ; {
		select {
		case <-ctx.Done():
			return false
		case <-time.After(every):
		}
		changing := false
		for path := range t {
			changing = t.Look(path) || changing
		}
		if saved && !changing {
			return true
		}
		saved = changing
	}
}

// UntilSaved returns a context that ends when a file is saved.
func (t Texts) UntilSaved(ctx context.Context) (context.Context, context.CancelFunc) {
	unchanged, saved := context.WithCancel(ctx)
	go func() {
		t.AwaitSave(unchanged)
		saved()
	}()
	return unchanged, saved
}
