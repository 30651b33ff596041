// Command notices writes the licences and notices of other people's code that a release links. goreleaser runs it
// in the root of the module, and puts the file in every archive. The file is not committed.
//
//	go run ./internal/gen/notices THIRD_PARTY_NOTICES.txt
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"regexp"
	"slices"
	"strings"
)

const releaseConfig = ".goreleaser.yaml"

func main() {
	log.SetFlags(0)
	log.SetPrefix("notices: ")
	if len(os.Args) != 2 {
		log.Fatal("usage: notices OUTPUT")
	}
	text, err := generate(".")
	if err == nil {
		err = os.WriteFile(os.Args[1], []byte(text), 0o644)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// generate returns the notices for the program in root, on all the targets of its release.
func generate(root string) (string, error) {
	targets, err := releaseTargets(root)
	if err != nil {
		return "", err
	}
	components, err := linkedComponents(root, targets)
	if err != nil {
		return "", err
	}
	var failures []error
	for _, c := range components {
		failures = append(failures, c.collectNotices(components))
	}
	if err := errors.Join(failures...); err != nil {
		return "", err
	}
	return render(components, targets), nil
}

const introduction = `Third-party notices for locklab

The locklab program contains the code listed below, which other people wrote. Their licences and notices follow
the list. They apply to that code, and are not the licence of locklab itself.

The code is linked unchanged. The source of Go is at https://go.dev/dl/, and this command gets that of a module:

    go mod download -json MODULE@VERSION

`

func render(components []*component, targets []target) string {
	var text strings.Builder
	text.WriteString(introduction)
	for _, c := range components {
		fmt.Fprintf(&text, "  %s\n", c.title())
	}
	rule := strings.Repeat("=", 80)
	for _, c := range components {
		fmt.Fprintf(&text, "\n%s\n%s\n", rule, c.title())
		if len(c.targets) < len(targets) {
			fmt.Fprintf(&text, "Linked only on %s.\n", joinTargets(c.targets))
		}
		if slices.ContainsFunc(c.notices, notice.isMozilla) {
			fmt.Fprintf(&text, "The source of this module is available under the Mozilla Public License, "+
				"at https://%s\nor with: go mod download -json %[1]s@%s\n", c.name, c.version)
		}
		fmt.Fprintln(&text, rule)
		for _, n := range c.notices {
			fmt.Fprintf(&text, "\n--- %s\n\n%s\n", strings.Join(n.origins, "\n--- "), n.text)
		}
	}
	return text.String()
}

var mozillaTitle = regexp.MustCompile(`(?i)^\s*Mozilla Public License`)

// isMozilla reports whether this is the licence that obliges a distributor to say where the source is.
func (n notice) isMozilla() bool { return mozillaTitle.MatchString(n.text) }
