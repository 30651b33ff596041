package session

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/runner/experiment"
)

// SaveAs asks for a file name, offering a free one such as stem-2.json, and writes
// what content gives for it. It replaces a file only when asked twice.
func (s *Session) SaveAs(title, explanation, stem, extension string, content func(path string) ([]byte, error)) {
	saving := Saving{Title: title, Explanation: explanation, Offered: files.FreeName(stem, extension), Content: content}
	if extension == ".toml" {
		saving.Kind = files.PresetFile
	}
	s.Save(saving)
}

// Saving is a file to ask the name of, and to write.
type Saving struct {
	Title, Explanation, Offered string
	// Kind is the only kind of precious file that it may replace.
	Kind    files.Kind
	Content func(path string) ([]byte, error)
	// Prepare, if set, is the last thing done before writing.
	Prepare func(path string) error
}

// Save is SaveAs with more to choose.
func (s *Session) Save(saving Saving) {
	extension, warned := filepath.Ext(saving.Offered), ""
	s.Ask(saving.Title, saving.Explanation, saving.Offered, func(typed string) error {
		path := withHome(strings.TrimSpace(typed))
		if path == "" {
			return errors.New("type a file name; esc cancels")
		}
		if filepath.Ext(path) == "" && !files.Exists(path) {
			path += extension
		}
		if file, err := os.Stat(path); err == nil && !file.Mode().IsRegular() {
			// Writing to a pipe could block the screen for good.
			return fmt.Errorf("%s is not a file; type a file name", words.Quote(path))
		}
		if err := files.CheckReplacing(path, saving.Kind); err != nil {
			return err
		}
		data, err := saving.Content(path)
		if err != nil {
			return err
		}
		if files.Exists(path) && warned != path {
			warned = path
			return fmt.Errorf("%s exists; enter again replaces it", words.Quote(path))
		}
		if saving.Prepare != nil {
			if err := saving.Prepare(path); err != nil {
				return err
			}
		}
		if err := files.Save(path, data); err != nil {
			return err
		}
		s.Say("Saved " + path)
		return nil
	})
}

// withHome reads a leading ~/ as a shell would.
func withHome(path string) string {
	rest, found := strings.CutPrefix(path, "~/")
	if home, err := os.UserHomeDir(); found && err == nil {
		return filepath.Join(home, rest)
	}
	return path
}

// SaveRecord asks where to save results.
func (s *Session) SaveRecord(record experiment.Record, measured bool) {
	if !measured {
		s.Say("Nothing to save: no round has ended yet.")
		return
	}
	const explanation = "'locklab report' shows a .json file again. .html, .csv, .md, .svg, .bench and .txt work too."
	s.SaveAs("Save the results", explanation, "locklab", ".json", func(path string) ([]byte, error) {
		format, err := report.FormatOfPath(path, report.Formats())
		if err != nil {
			return nil, errors.New("end the name in .json, .html, .csv, .md, .svg, .bench or .txt")
		}
		view := report.View{Width: 80, Details: format == report.Table, Style: chart.Style{ASCII: s.Terminal.ASCII}}
		return report.Write(format, view, record)
	})
}

// SaveScreen writes a picture of a frame, and the screen's figures if it has any, under a
// name that is free.
func (s *Session) SaveScreen(visible Screen, frame string) error {
	stem := time.Now().Format("locklab-20060102-150405")
	for files.Exists(stem+".svg") || files.Exists(stem+".json") {
		stem += "+"
	}
	if err := files.Save(stem+".svg", chart.Screenshot(frame, theme.Dark)); err != nil {
		return err
	}
	s.Say("Saved " + stem + ".svg")
	recorder, hasFigures := visible.(Recorder)
	if !hasFigures {
		return nil
	}
	data, err := recorder.Data()
	if data == nil || err != nil {
		return err
	}
	s.Say("Saved " + stem + ".svg and .json")
	return files.Save(stem+".json", data)
}
