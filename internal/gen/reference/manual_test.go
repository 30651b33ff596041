package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const root = "../../../"

var (
	link        = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	fencedBlock = regexp.MustCompile("(?ms)^```.*?^```")
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	punctuation = regexp.MustCompile(`[^\w -]`)
)

// read returns a file without its examples.
func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return fencedBlock.ReplaceAllString(string(text), "")
}

func pages() []string {
	top, _ := filepath.Glob(root + "docs/*.md")
	below, _ := filepath.Glob(root + "docs/*/*.md")
	return slices.Concat(top, below)
}

// anchors returns the names that GitHub gives to a page's headings.
func anchors(page string) (names []string) {
	for _, found := range heading.FindAllStringSubmatch(page, -1) {
		name := punctuation.ReplaceAllString(strings.ToLower(found[1]), "")
		names = append(names, strings.ReplaceAll(name, " ", "-"))
	}
	return names
}

func TestEveryLinkInTheManualLeadsSomewhere(t *testing.T) {
	for _, path := range append(pages(), root+"README.md") {
		for _, found := range link.FindAllStringSubmatch(read(t, path), -1) {
			target, anchor := path, found[2]
			if found[1] != "" {
				target = filepath.Join(filepath.Dir(path), found[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", path, err)
			} else if anchor != "" && !slices.Contains(anchors(read(t, target)), anchor) {
				t.Errorf("%s: %s has no heading #%s", path, target, anchor)
			}
		}
	}
}

func TestTheReadmeLinksToEveryPage(t *testing.T) {
	readme := read(t, root+"README.md")
	for _, path := range pages() {
		if name := strings.TrimPrefix(filepath.ToSlash(path), root); !strings.Contains(readme, "]("+name+")") {
			t.Errorf("the README has no link to %s", name)
		}
	}
}

func TestTheManualExplainsEveryVerdict(t *testing.T) {
	source := read(t, root+"runner/sim/explore/internal/model/promises.go")
	verdicts := regexp.MustCompile(`Verdict = "(.*?)"`).FindAllStringSubmatch(source, -1)
	if len(verdicts) == 0 {
		t.Fatal("the verdicts have moved")
	}
	guide := read(t, root+"docs/guides/verify.md")
	for _, verdict := range verdicts {
		if !strings.Contains(guide, "\n| `"+verdict[1]+"` |") {
			t.Errorf("the table of verdicts lacks %s", verdict[1])
		}
	}
}
