// Package report shows results: as a table for the terminal, and in the formats
// that other programs read. It also reads saved results back.
package report

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/chart"
	"github.com/locklab/locklab/internal/words"
)

// Format is a way to write results.
type Format string

// The formats.
const (
	Table     Format = "table"
	JSON      Format = "json"
	CSV       Format = "csv"
	Markdown  Format = "markdown"
	Benchstat Format = "benchstat"
	SVG       Format = "svg"
)

// Formats returns all formats.
func Formats() []Format { return []Format{Table, JSON, CSV, Markdown, Benchstat, SVG} }

var extensions = map[Format][]string{
	Table: {".txt"}, JSON: {".json"}, CSV: {".csv"}, Markdown: {".md", ".markdown"},
	Benchstat: {".bench", ".benchstat"}, SVG: {".svg"},
}

// FormatOfPath returns the one among choices that a file's extension stands for.
func FormatOfPath(path string, choices []Format) (Format, error) {
	var known []string
	for _, format := range choices {
		if slices.Contains(extensions[format], strings.ToLower(filepath.Ext(path))) {
			return format, nil
		}
		known = append(known, extensions[format][0])
	}
	return "", fmt.Errorf("the name %s does not tell the format; end it in %s, or give --format", words.Quote(path), words.Or(known))
}

// View is the room and the style that text for a terminal has.
type View struct {
	Width int
	chart.Style
}
