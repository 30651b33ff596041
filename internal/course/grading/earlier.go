package grading

import (
	"archive/zip"
	"bytes"
	_ "embed"
	"io/fs"
	"strings"
	"sync"
)

// format1 is the folder presets/course as it was while locklab saved hand-ins of format 1. It never changes:
// those hand-ins are judged by it, so that a stricter exercise takes no student's grade away afterwards.
//
//go:embed format1.zip
var format1 []byte

// earlierCourse returns the text of each exercise in format1, by its name.
var earlierCourse = sync.OnceValue(func() map[string]string {
	sources := map[string]string{}
	archive, _ := zip.NewReader(bytes.NewReader(format1), int64(len(format1))) // a test reads it all
	for _, file := range archive.File {
		_, name, _ := strings.Cut(strings.TrimSuffix(file.Name, ".toml"), "-")
		text, _ := fs.ReadFile(archive, file.Name)
		sources[name] = string(text)
	}
	return sources
})
