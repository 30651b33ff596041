package gocmd

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/locklab/locklab/internal/system/files"
)

// store is the folder in the user's cache that has the recorder's files. Each entry is a folder that is named
// by its contents, so runs that race write the same bytes. Every run holds a shared lock on the store, and
// old entries are cleared only under the exclusive one.
type store struct {
	folder string
	lock   *flock.Flock
}

// keptFor is how long an entry stays after its last use.
const keptFor = 7 * 24 * time.Hour

func openStore(ctx context.Context) (*store, error) {
	cache, err := os.UserCacheDir()
	folder := filepath.Join(cache, "locklab", "recorders")
	if err == nil {
		err = os.MkdirAll(folder, 0o700)
	}
	if err != nil {
		return nil, cannotStore(err)
	}
	s := &store{folder, flock.New(folder + ".lock")}
	if alone, _ := s.lock.TryLock(); alone {
		s.clearOld()
		s.close()
	}
	// A file system without locks is no obstacle, since nothing is ever cleared there.
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	_, _ = s.lock.TryRLockContext(ctx, 10*time.Millisecond)
	return s, nil
}

func (s *store) close() { _ = s.lock.Unlock() }

func (s *store) clearOld() {
	entries, _ := os.ReadDir(s.folder)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > keptFor {
			_ = os.RemoveAll(filepath.Join(s.folder, entry.Name())) // a later run has another try
		}
	}
}

// entry makes the folder for some contents, and marks it as used.
func (s *store) entry(contents map[string][]byte) (string, error) {
	sum := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(contents)) {
		fmt.Fprintf(sum, "%q %d\n%s", name, len(contents[name]), contents[name])
	}
	folder := filepath.Join(s.folder, fmt.Sprintf("%x", sum.Sum(nil)[:10]))
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return "", cannotStore(err)
	}
	_ = os.Chtimes(folder, time.Now(), time.Now()) // at worst it is written again
	return folder, nil
}

// put returns a folder that has these files. It repairs any that were deleted or changed.
func (s *store) put(contents map[string][]byte) (string, error) {
	folder, err := s.entry(contents)
	if err != nil {
		return "", err
	}
	for name, text := range contents {
		path := filepath.Join(folder, name)
		if stored, err := os.ReadFile(path); err == nil && bytes.Equal(stored, text) {
			continue
		}
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			return "", cannotStore(err)
		}
		if err := files.Save(path, text); err != nil {
			return "", cannotStore(err)
		}
	}
	return folder, nil
}

func (s *store) putOverlay(replaced map[string]string) (path string, err error) {
	const name = "overlay.json"
	text, err := json.Marshal(overlay{replaced})
	if err != nil {
		return "", err
	}
	folder, err := s.put(map[string][]byte{name: text})
	return filepath.Join(folder, name), err
}

// link returns a symbolic link to a Go installation.
func (s *store) link(goroot string) (string, error) {
	const name = "go"
	folder, err := s.entry(map[string][]byte{name: []byte(goroot)})
	if err != nil {
		return "", err
	}
	link := filepath.Join(folder, name)
	if err := os.Symlink(goroot, link); err != nil && !files.AreSame(link, goroot) {
		return "", cannotStore(err)
	}
	return link, nil
}

func cannotStore(err error) error {
	return fmt.Errorf("cannot keep the recorder's files in your cache: %w; set XDG_CACHE_HOME to another folder", err)
}
