package main

import (
	"debug/buildinfo"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/locklab/locklab/internal/system/slowtest"
)

const (
	root = "../../.."
	// sampleLicence is no real licence. It has only the words by which one is recognised.
	sampleLicence = "Permission is hereby granted to test."
)

// sample returns a component with the given files, of which those named linked.go are linked.
func sample(t *testing.T, name string, files map[string]string) *component {
	t.Helper()
	c := &component{name: name, version: "v0.0.1", dir: t.TempDir(), files: map[string]bool{}}
	tree := fstest.MapFS{}
	for path, text := range files {
		tree[path] = &fstest.MapFile{Data: []byte(text)}
		if filepath.Base(path) == "linked.go" {
			c.files[filepath.Join(c.dir, path)] = true
		}
	}
	if err := os.CopyFS(c.dir, tree); err != nil {
		t.Fatal(err)
	}
	return c
}

func noticesOf(t *testing.T, c *component, others ...*component) string {
	t.Helper()
	if err := c.collectNotices(others); err != nil {
		t.Fatal(err)
	}
	return render([]*component{c}, nil)
}

func wantAll(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("the notices lack %q", want)
		}
	}
}

func TestEveryNoticeOnTheWayToALinkedFileIsTaken(t *testing.T) {
	c := sample(t, "example.com/m", map[string]string{
		"License.txt":        sampleLicence,
		"NOTICE":             "a notice",
		"PATENTS":            "a patent grant",
		"license.go":         "left out",
		"a/COPYING":          "the terms of a",
		"a/b/MIT-LICENSE":    "the terms of b",
		"a/b/PATENTS":        "a patent grant",
		"a/b/linked.go":      "package b",
		"a/unlinked/LICENSE": "left out",
	})
	text := noticesOf(t, c)
	wantAll(t, text, sampleLicence, "a notice", "--- PATENTS\n--- a/b/PATENTS\n\na patent grant",
		"--- a/COPYING\n\nthe terms of a", "the terms of b")
	for _, unwanted := range []string{"left out", c.dir, "Mozilla"} {
		if strings.Contains(text, unwanted) {
			t.Errorf("the notices have %q:\n%s", unwanted, text)
		}
	}
}

func TestAModuleWithNoLicenceTextIsRefused(t *testing.T) {
	for _, files := range []map[string]string{
		{"linked.go": ""},
		{"LICENSE": ""},
		{"LICENSE": "MIT"},
		{"README.md": "License: MIT"},
		{"PATENTS": sampleLicence},
		{"a/LICENSE": sampleLicence, "a/linked.go": ""},
	} {
		err := sample(t, "example.com/m", files).collectNotices(nil)
		if err == nil || !strings.Contains(err.Error(), "example.com/m v0.0.1 has no licence text") {
			t.Errorf("%v gives %v", files, err)
		}
	}
}

func TestALicenceThatAReadmeNamesIsAcceptedForOneVersion(t *testing.T) {
	model := sample(t, "github.com/mattn/go-runewidth", map[string]string{"LICENSE": sampleLicence})
	c := sample(t, "github.com/mattn/go-localereader", map[string]string{"README.md": "License: MIT"})
	wantAll(t, noticesOf(t, c, model), "License: MIT", sampleLicence)
	c.version = "v0.0.2"
	if c.collectNotices([]*component{model}) == nil {
		t.Error("a version that nobody has looked at is accepted")
	}
}

func TestTheSourceOfAMozillaModuleIsNamed(t *testing.T) {
	c := sample(t, "example.com/m", map[string]string{"LICENSE": "Mozilla Public License\n" + sampleLicence})
	wantAll(t, noticesOf(t, c), "https://example.com/m\n", "example.com/m@v0.0.1")
}

func TestALicenceInACommentIsCutOut(t *testing.T) {
	want := []string{"Copyright (c) Somebody\n\n" + sampleLicence + "\n\nNo warranty."}
	for _, source := range []string{
		"// Origin.\n//\n// Copyright (c) Somebody\n//\n// " + sampleLicence + "\n//\n// No warranty.\n//\n// Method.",
		"package p\n\n/*\n * Copyright (c) Somebody\n *\n * " + sampleLicence + "\n *\n * No warranty.\n */\n",
	} {
		source = "// Copyright 2020 The Authors. See LICENSE.\n\n" + source
		if got := noticesInComments(source); !slices.Equal(got, want) {
			t.Errorf("%q gives %q", source, got)
		}
	}
}

// The linker's own list of modules is the check on what go list says.
func TestLongTheNoticesCoverRealBinaries(t *testing.T) {
	slowtest.Long(t)
	text, err := generate(root)
	if err != nil {
		t.Fatal(err)
	}
	wantAll(t, text, "--- src/vendor/golang.org/x/", "--- PATENTS", "--- a comment in src/math/log.go",
		"Apache License", "at https://github.com/shoenig/go-m1cpu\n")
	for _, platform := range []target{{"linux", "amd64"}, {"windows", "amd64"}} {
		binary := filepath.Join(t.TempDir(), "locklab")
		if _, err := runGo(root, platform.env(), "build", "-ldflags=-s -w", "-o", binary, "."); err != nil {
			t.Fatal(err)
		}
		info, err := buildinfo.ReadFile(binary)
		if err != nil {
			t.Fatal(err)
		}
		linked := []string{goName + " (" + info.GoVersion + ")"}
		for _, module := range info.Deps {
			linked = append(linked, module.Path+" "+module.Version)
		}
		components, err := linkedComponents(root, []target{platform})
		if err != nil {
			t.Fatal(err)
		}
		var listed []string
		for _, c := range components {
			listed = append(listed, c.title())
		}
		if !slices.Equal(listed, linked) {
			t.Errorf("on %s, we list\n%q\nand the binary has\n%q", platform, listed, linked)
		}
		for _, title := range linked {
			wantAll(t, text, "=\n"+title+"\n")
		}
	}
}

func TestTheTargetsAreThoseOfTheRelease(t *testing.T) {
	const want = "linux/amd64, linux/arm64, darwin/amd64, darwin/arm64, windows/amd64, windows/arm64"
	if targets, err := releaseTargets(root); err != nil || joinTargets(targets) != want {
		t.Errorf("the targets are %v, %v", targets, err)
	}
}
