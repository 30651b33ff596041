package batch

import (
	"cmp"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/course/progress"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/runner"
)

type listedPreset struct {
	Name    string   `json:"name"`
	Title   string   `json:"title"`
	Topic   string   `json:"topic"`
	Teaches string   `json:"teaches"`
	Takes   *int64   `json:"takes_ns"`
	Path    string   `json:"path,omitempty"`
	Kinds   []string `json:"kinds"`
	Done    bool     `json:"done"`
}

// usualJudgment is about how long a task runs, once the student has done the work.
const usualJudgment = time.Second

// takesTimeToJudge leaves out questions, which are judged at once.
func takesTimeToJudge(kind string) bool { return kind == "code" || kind == "puzzle" }

// JSON lists the presets for a script.
func JSON(host runner.Host, all []*presets.Preset, book *progress.Book) ([]byte, error) {
	var list struct {
		Presets []listedPreset `json:"presets"`
	}
	for _, p := range all {
		listed := listedPreset{
			Name:    p.Name,
			Title:   p.Title,
			Topic:   p.Topic,
			Teaches: p.Teaches,
			Path:    p.Path,
			Kinds:   p.Kinds(),
			Done:    book.IsDone(p),
		}
		if takes := p.Takes(host); takes > 0 {
			listed.Takes = new(int64(takes))
		} else if slices.ContainsFunc(listed.Kinds, takesTimeToJudge) {
			listed.Takes = new(int64(usualJudgment))
		}
		list.Presets = append(list.Presets, listed)
	}
	return files.MarshalJSON(list)
}

// Table lists the presets, with a tick at those that are done.
func Table(host runner.Host, all []*presets.Preset, book *progress.Book) doc.Page {
	table := doc.Table{Keys: 2, Columns: []doc.Column{{Kind: doc.Names}, {}, {Kind: doc.Prose}}}
	for i, p := range all {
		if i == 0 || p.Group() != all[i-1].Group() {
			table.Section(p.Group())
		}
		var takes doc.Cell
		if d := p.Takes(host); d > 0 {
			takes.Text = units.Roughly(d)
		}
		name := doc.Cell{Text: "  " + p.Name}
		if book.IsDone(p) {
			name = doc.Cell{Text: "✓ " + p.Name, Role: theme.Good}
		}
		table.Add(name, takes, doc.Cell{Text: cmp.Or(p.Teaches, p.Title)})
	}
	hint := "You have done them all."
	if next := book.Next(all); next == 0 {
		hint = "Start with 'locklab preset " + all[0].Name + "'."
	} else if next > 0 {
		hint = "✓ is done. Next is 'locklab preset " + all[next].Name + "'."
	}
	if folder := presets.Folder(); folder != "" {
		hint += " Your own presets are listed from " + folder + "."
	}
	return doc.Page{table, doc.Paragraph{Text: hint}}
}
