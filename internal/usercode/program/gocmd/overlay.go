package gocmd

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files"
)

// overlay is the file that go's -overlay names.
type overlay struct {
	Replace map[string]string
}

// usersOverlay returns what the user's own overlay replaces. Relative paths stay so, since go takes them
// from its own folder, and not from that of the overlay.
func usersOverlay(l line, goroot string, sources map[string][]byte) (map[string]string, error) {
	replaced := map[string]string{}
	name, _ := l.value("overlay")
	if name == "" {
		return replaced, nil
	}
	text, err := os.ReadFile(l.resolve(name))
	if err != nil {
		return nil, fmt.Errorf("cannot read the overlay: %w", err)
	}
	var users overlay
	if err := json.Unmarshal(text, &users); err != nil {
		return nil, fmt.Errorf("the overlay %s is not the JSON that go expects: %w", words.Line(name), err)
	}
	for _, from := range slices.Sorted(maps.Keys(users.Replace)) {
		for ours := range sources {
			if isSamePlace(l.resolve(from), filepath.Join(goroot, ours)) {
				return nil, fmt.Errorf("the overlay %s replaces %s, which the recorder must replace too; "+
					"take that file out of the overlay", words.Line(name), words.Line(from))
			}
		}
		replaced[from] = users.Replace[from]
	}
	return replaced, nil
}

// resolve returns the file that go means by a name. It does not clean the path, since .. may follow a link.
func (l line) resolve(name string) string {
	if filepath.IsAbs(name) || l.chdir == nil {
		return name
	}
	return l.folder() + string(filepath.Separator) + name
}

// isSamePlace works for files that do not exist, as those that an overlay adds.
func isSamePlace(a, b string) bool {
	folderA, nameA := filepath.Split(a)
	folderB, nameB := filepath.Split(b)
	return nameA == nameB && files.AreSame(folderA+".", folderB+".")
}

// checkCoverage refuses coverage of the packages that hold the recorder. Go's cover tool ignores overlays,
// so it would fail on the files that are added, and undo those that are replaced.
func checkCoverage(l line, sources map[string][]byte) error {
	patterns, _ := l.value("coverpkg")
	for pattern := range strings.SplitSeq(patterns, ",") {
		for _, name := range slices.Sorted(maps.Keys(sources)) {
			pkg := strings.TrimPrefix(path.Dir(filepath.ToSlash(name)), "src/")
			if matchesStandard(pattern, pkg) {
				return fmt.Errorf("-coverpkg=%s includes package %s, where Go cannot combine coverage with "+
					"the recorder; give -coverpkg=./... or another list of your own packages",
					words.Line(pattern), pkg)
			}
		}
	}
	return nil
}

// matchesStandard reports whether one of go's patterns includes a package of the standard library.
func matchesStandard(pattern, pkg string) bool {
	if pattern == "all" || pattern == "std" || pattern == pkg+"/..." {
		return true
	}
	expression := strings.ReplaceAll(regexp.QuoteMeta(pattern), `\.\.\.`, ".*")
	matches, _ := regexp.MatchString("^"+expression+"$", pkg)
	return matches
}
