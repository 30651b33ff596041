// Command reference writes the manual's pages on locks, settings, figures and terms from their tables.
package main

//go:generate go run . ../../../docs/reference

import (
	"bytes"
	"embed"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"
	"text/template"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

//go:embed *.md.tmpl
var layouts embed.FS

var pageNames = []string{"locks.md", "settings.md", "figures.md", "glossary.md"}

func main() {
	log.SetFlags(0)
	for _, name := range pageNames {
		text, err := page(name, experiment.Entries())
		if err == nil {
			err = os.WriteFile(filepath.Join(os.Args[1], name), text, 0o644)
		}
		if err != nil {
			log.Fatalf("reference: %v", err)
		}
	}
}

type family struct {
	Title string
	Locks []locks.Entry
}

func page(name string, catalog []locks.Entry) ([]byte, error) {
	var families []family
	for _, entries := range arrange.GroupBy(catalog, func(e locks.Entry) locks.Family { return e.Family }) {
		families = append(families, family{words.Capital(string(entries[0].Family)), entries})
	}
	functions := template.FuncMap{
		"cell": cell, "traits": traits, "value": experiment.FormatKnob, "shownAs": shownAs, "capital": words.Capital,
		"glossary": func() []metric.Definition { return metric.Glossary },
		"settings": experiment.Table, "defaults": experiment.Defaults,
		"groups": func() [][]metric.Figure {
			return arrange.GroupBy(metric.Table(), func(f metric.Figure) *metric.Group { return f.Group })
		},
	}
	var text bytes.Buffer
	layout := template.Must(template.New(name+".tmpl").Funcs(functions).ParseFS(layouts, name+".tmpl"))
	err := layout.Execute(&text, families)
	return text.Bytes(), err
}

func cell(text string) string { return strings.ReplaceAll(text, "|", `\|`) }

func traits(e locks.Entry) string {
	var list []string
	for _, trait := range []struct {
		has  bool
		name string
	}{
		{e.Broken(), fmt.Sprintf("**broken: %s**", e.Flaw)},
		{e.FIFO, "FIFO"},
		{e.Timeout == locks.NonBlockingTimeout, "timeout"},
		{e.Timeout == locks.BlockingTimeout, "blocking timeout"},
		{e.Readers, "readers"},
		{e.Optimistic, "readers retry"},
		{e.Reentrant, "reentrant"},
		{e.Parks, "sleeps"},
		{e.Allocates, "allocates"},
		{e.MaxThreads != 0, fmt.Sprintf("%d threads", e.MaxThreads)},
	} {
		if trait.has {
			list = append(list, trait.name)
		}
	}
	return strings.Join(list, ", ")
}

func shownAs(kind locks.EventKind) string {
	return [...]string{locks.EventTotal: "total", locks.EventShare: "per acquisition", locks.EventMean: "mean"}[kind]
}
