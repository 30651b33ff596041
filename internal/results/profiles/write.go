package profiles

import (
	"bytes"
	"encoding/csv"
	"errors"
	"strconv"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/system/files"
)

// Formats returns the formats that a profile can have.
func Formats() []report.Format {
	return []report.Format{report.Table, report.JSON, report.CSV, report.Markdown, report.HTML, report.Pprof}
}

// Write writes a profile in one of Formats.
func Write(format report.Format, view report.View, p Saved) ([]byte, error) {
	switch {
	case format == report.JSON:
		return files.MarshalJSON(p.Profile)
	case format == report.CSV:
		return writeCSV(p)
	case format == report.Pprof:
		return writePprof(p.Profile)
	case format == report.Table && !view.Details:
		return report.WritePage(format, view, "", Short(p)), nil
	}
	return report.WritePage(format, view, "The locks of "+CommandLine(p.Profile), Detailed(p)), nil
}

// WriteBoth writes two profiles side by side.
func WriteBoth(format report.Format, view report.View, before, after Saved) ([]byte, error) {
	switch format {
	case report.JSON:
		return files.MarshalJSON(struct {
			Before string   `json:"before"`
			After  string   `json:"after"`
			Locks  []Change `json:"locks"`
		}{before.Path, after.Path, Changes(before.Profile, after.Profile)})
	case report.CSV:
		return writeCSV(before, after)
	case report.Pprof:
		return nil, errors.New("a pprof file holds one profile; export each, for 'go tool pprof -diff_base OLD NEW'")
	}
	page := Beside(before, after, view.Details || format != report.Table)
	return report.WritePage(format, view, "The locks before and after", page), nil
}

// writeCSV has a row for each lock.
func writeCSV(saved ...Saved) ([]byte, error) {
	header := []string{"profile", "name", "kind", "instances"}
	for _, f := range Figures {
		header = append(header, f.Field)
	}
	rows := [][]string{append(header, "jain")}
	for _, p := range saved {
		for _, l := range p.Locks {
			row := []string{
				words.SpreadsheetText(p.Path), words.SpreadsheetText(l.Name), string(l.Kind), strconv.Itoa(l.Instances),
			}
			for _, f := range Figures {
				row = append(row, units.ExactDecimal(f.Of(p.Profile, l)))
			}
			jain := ""
			if l.Jain != nil {
				jain = units.ExactDecimal(*l.Jain)
			}
			rows = append(rows, append(row, jain))
		}
	}
	var out bytes.Buffer
	err := csv.NewWriter(&out).WriteAll(rows)
	return out.Bytes(), err
}
