package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A notice is a text that must go with a component's code.
type notice struct {
	origins []string // the files that have this text
	text    string
}

var (
	licenceName = regexp.MustCompile(`(?i)^(un)?licen[cs]e|^copying|[-_.]licen[cs]e(\.|$)`)
	noticeName  = regexp.MustCompile(`(?i)^(notices?|patents|copyright)(\.txt|\.md|\.rst)?$`)
	sourceName  = regexp.MustCompile(`\.(go|s|h|c|sh|py)$`)

	// grant has the words with which the usual licences give their permission. A text that only names a licence
	// has none of them.
	grant = regexp.MustCompile(`(?i)permission\s+is\s+hereby\s+granted|permission\s+to\s+use,|` +
		`redistribution\s+and\s+use\s+in\s+source|hereby\s+grants|free\s+and\s+unencumbered`)
	copyrightLine = regexp.MustCompile(`(?i)copyright\s+(\(c\)|©|\d{4})`)
	terms         = regexp.MustCompile(`(?i)permission|redistribution|warrant`)
)

// namedInReadme lists the modules whose README names a licence that the module has no text of. Each is mapped to a
// linked module by the same author and under the same licence, whose text is given. An entry is for one version,
// since the next may have a text, or another licence.
var namedInReadme = map[string]string{
	"github.com/mattn/go-localereader@v0.0.1": "github.com/mattn/go-runewidth",
}

// collectNotices finds the component's notices. It fails if no text of a licence covers the whole component.
func (c *component) collectNotices(all []*component) error {
	licensed := false
	for _, dir := range c.linkedFolders() {
		entries, err := os.ReadDir(dir)
		if err != nil {
			return err
		}
		for _, entry := range entries {
			name := entry.Name()
			isLicence := licenceName.MatchString(name) && !sourceName.MatchString(name)
			if entry.IsDir() || !isLicence && !noticeName.MatchString(name) {
				continue
			}
			text, err := c.addFile(filepath.Join(dir, name))
			if err != nil {
				return err
			}
			licensed = licensed || isLicence && dir == c.dir && grant.MatchString(text)
		}
	}
	if !licensed {
		if err := c.addLicenceNamedInReadme(all); err != nil {
			return err
		}
	}
	for _, path := range slices.Sorted(maps.Keys(c.files)) {
		source, err := readText(path)
		if err != nil {
			return err
		}
		for _, text := range noticesInComments(source) {
			c.add("a comment in "+c.relative(path), text)
		}
	}
	return nil
}

// linkedFolders returns the component's own folder first, and then each folder on the way to a linked file.
func (c *component) linkedFolders() []string {
	folders := map[string]bool{c.dir: true}
	for path := range c.files {
		for dir := filepath.Dir(path); !folders[dir]; dir = filepath.Dir(dir) {
			folders[dir] = true
		}
	}
	return slices.Sorted(maps.Keys(folders))
}

func (c *component) addLicenceNamedInReadme(all []*component) error {
	model := namedInReadme[c.name+"@"+c.version]
	i := slices.IndexFunc(all, func(other *component) bool { return other.name == model })
	if i < 0 {
		return fmt.Errorf("%s has no licence text in %s; find out its terms before releasing it", c.title(), c.dir)
	}
	text, err := readText(filepath.Join(all[i].dir, "LICENSE"))
	if err == nil {
		_, err = c.addFile(filepath.Join(c.dir, "README.md"))
	}
	if err != nil {
		return err
	}
	c.add("The module has no text of the licence that its README names.\n"+
		"--- This is the same author's text of that licence, from "+model+".", text)
	return nil
}

func (c *component) addFile(path string) (text string, err error) {
	if text, err = readText(path); err == nil {
		c.add(c.relative(path), text)
	}
	return text, err
}

// add keeps each text once, with all the places that have it.
func (c *component) add(origin, text string) {
	i := slices.IndexFunc(c.notices, func(n notice) bool { return n.text == text })
	if i < 0 {
		c.notices = append(c.notices, notice{origins: []string{origin}, text: text})
		return
	}
	c.notices[i].origins = append(c.notices[i].origins, origin)
}

// relative keeps the paths of the computer that builds the release out of the notices.
func (c *component) relative(path string) string {
	return filepath.ToSlash(strings.TrimPrefix(path, c.dir+string(filepath.Separator)))
}

func readText(path string) (string, error) {
	content, err := os.ReadFile(path)
	return strings.Trim(strings.ReplaceAll(string(content), "\r\n", "\n"), "\n"), err
}

var (
	// comment matches a run of line comments, or a block comment, at the start of a line.
	comment       = regexp.MustCompile(`(?m)(^//.*\n?)+|^/\*(?s:.*?)\*/`)
	commentMarker = regexp.MustCompile(`(?m)^(//|/\*| ?\*/| ?\*) ?|[ \t]*(\*/)?$`)
)

// noticesInComments returns the licences that a source file has of its own. Go's math package, for one, has code
// from Sun Microsystems that no licence file mentions. A notice runs from the paragraph with the copyright to the
// last paragraph with terms.
func noticesInComments(source string) (texts []string) {
	for _, block := range comment.FindAllString(source, -1) {
		if !copyrightLine.MatchString(block) {
			continue
		}
		paragraphs := strings.Split(commentMarker.ReplaceAllString(block, ""), "\n\n")
		paragraphs = paragraphs[max(0, slices.IndexFunc(paragraphs, copyrightLine.MatchString)):]
		for len(paragraphs) > 0 && !terms.MatchString(paragraphs[len(paragraphs)-1]) {
			paragraphs = paragraphs[:len(paragraphs)-1]
		}
		if text := strings.Join(paragraphs, "\n\n"); grant.MatchString(text) {
			texts = append(texts, strings.Trim(text, "\n"))
		}
	}
	return texts
}
