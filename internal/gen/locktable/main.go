// Command locktable writes the manual's table of locks from the catalog.
package main

//go:generate go run . ../../../docs/locks.md

import (
	"bytes"
	_ "embed"
	"fmt"
	"log"
	"os"
	"strings"
	"text/template"
	"time"

	"github.com/locklab/locklab/locks"
)

//go:embed page.md.tmpl
var layout string

func main() {
	log.SetFlags(0)
	path := "docs/locks.md"
	if len(os.Args) > 1 {
		path = os.Args[1]
	}
	text, err := page(locks.Catalog())
	if err == nil {
		err = os.WriteFile(path, text, 0o644)
	}
	if err != nil {
		log.Fatalf("locktable: %v", err)
	}
}

type family struct {
	Title string
	Locks []locks.Entry
}

func page(catalog []locks.Entry) ([]byte, error) {
	var families []family
	for i, entry := range catalog {
		if i == 0 || entry.Family != catalog[i-1].Family {
			name := string(entry.Family)
			families = append(families, family{Title: strings.ToUpper(name[:1]) + name[1:]})
		}
		last := &families[len(families)-1]
		last.Locks = append(last.Locks, entry)
	}
	functions := template.FuncMap{"cell": cell, "traits": traits, "value": value, "shownAs": shownAs}
	var text bytes.Buffer
	err := template.Must(template.New("page").Funcs(functions).Parse(layout)).Execute(&text, families)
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

func value(knob locks.Knob, n int64) string {
	if knob.IsTime && n != 0 {
		return time.Duration(n).String()
	}
	return fmt.Sprint(n)
}

func shownAs(kind locks.EventKind) string {
	return [...]string{locks.EventTotal: "total", locks.EventShare: "per acquisition", locks.EventMean: "mean"}[kind]
}
