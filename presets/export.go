package presets

import (
	"encoding/base64"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/presets/internal/expr"
	"github.com/locklab/locklab/runner/experiment"
)

// Text returns the whole story, as far as it has got.
func (e *Exercise) Text(view View) string { return text.Join(view.Draw(e.whole(view))) }

func (e *Exercise) whole(view View) doc.Page {
	all := e.opening()
	if slices.ContainsFunc(e.Steps, func(s Step) bool { return s.plan.Task == nil }) {
		all = append(all, doc.Tight{doc.Paragraph{Text: "Measured on:"}, doc.Notes{report.Host(e.info)}})
	}
	for _, s := range e.Steps {
		all = slices.Concat(all, s.briefing(), s.asking(-1))
		all = slices.Concat(all, s.results(view, usualHeight), s.explanation(), e.howToGoOn(s))
		if !s.done {
			return all
		}
	}
	if !e.Steps[len(e.Steps)-1].isRewarded() {
		return all
	}
	return append(all, e.closing()...)
}

// Markdown returns the story as a report to hand in, with its charts inside it.
func (e *Exercise) Markdown() []byte {
	all := e.whole(View{})
	for _, p := range pictures(all) {
		p.Address = "data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(p.SVG())
	}
	return []byte(doc.Markdown(all))
}

// SaveCharts writes the report's charts beside path, which more viewers can show
// than charts inside it: for report.md, report-chart-1.svg and so on. It returns
// the report that links to them, to be saved at path.
func (e *Exercise) SaveCharts(path string) ([]byte, error) {
	all := e.whole(View{})
	for i, p := range pictures(all) {
		file := fmt.Sprintf("%s-chart-%d.svg", strings.TrimSuffix(path, filepath.Ext(path)), i+1)
		if err := files.Save(file, p.SVG()); err != nil {
			return nil, err
		}
		p.Address = strings.ReplaceAll(url.QueryEscape(filepath.Base(file)), "+", "%20")
	}
	return []byte(doc.Markdown(all)), nil
}

// record is the JSON of compare, and more.
type record struct {
	experiment.Record
	Preset  presetRecord   `json:"preset"`
	Steps   []stepRecord   `json:"steps"`
	Lessons []lessonRecord `json:"lessons"`
}

type presetRecord struct {
	Name  string  `json:"name"`
	Title string  `json:"title"`
	Try   *string `json:"try"`
}

type stepRecord struct {
	Title      *string          `json:"title"`
	Kind       expr.Kind        `json:"kind"`
	Done       bool             `json:"done"`
	Question   *string          `json:"question"`
	Choices    []string         `json:"choices"`
	Prediction *string          `json:"prediction"`
	Answer     *string          `json:"answer"`
	Shortfall  *string          `json:"shortfall"`
	Results    []int            `json:"results"` // places in the record's results
	Space      []spaceRecord    `json:"space"`
	Schedules  []*expr.Schedule `json:"schedules"`
	Explain    *string          `json:"explain"`
	Task       *taskRecord      `json:"task"`
}

type spaceRecord struct {
	Lock string `json:"lock"`
	pages.Space
}

type lessonRecord struct {
	Step        int                  `json:"step"` // from 1
	Claim       string               `json:"claim"`
	Machines    []experiment.Machine `json:"machines"`
	Simulated   bool                 `json:"simulated"`
	Decides     bool                 `json:"decides"` // false for real cores that have a stand-in
	Verdict     expr.Verdict         `json:"verdict"`
	Checks      []expr.Finding       `json:"checks"`
	Explanation *string              `json:"explanation"`
}

func orNull(text string) *string {
	text = strings.TrimSpace(text)
	if text == "" {
		return nil
	}
	return &text
}

// JSON returns the results in the shape of compare's, with the steps and lessons.
func (e *Exercise) JSON() ([]byte, error) { return files.MarshalJSON(e.record()) }

func (e *Exercise) record() record {
	all := record{
		Record: experiment.Record{Format: experiment.Format, Host: e.info, Results: []experiment.Result{}},
		Preset: presetRecord{Name: e.Name, Title: e.Title}, Lessons: []lessonRecord{},
	}
	if plan := e.Try(); len(plan.Locks) > 0 {
		all.Preset.Try = orNull(report.CommandLine(plan, e.HostFlags...))
	}
	for i, s := range e.Steps {
		step := s.record()
		for n, r := range s.runs {
			for _, found := range r.results() {
				step.Results, all.Results = append(step.Results, len(all.Results)), append(all.Results, found)
			}
			for _, l := range s.plan.Lessons {
				lesson := s.lessonRecord(l, r)
				lesson.Step, lesson.Decides = i+1, n == len(s.runs)-1
				all.Lessons = append(all.Lessons, lesson)
			}
		}
		all.Steps = append(all.Steps, step)
	}
	return all
}

func (s Step) record() stepRecord {
	step := stepRecord{
		Title:      orNull(s.plan.Title),
		Kind:       s.plan.Kind,
		Done:       s.done,
		Shortfall:  orNull(s.shortfall),
		Question:   orNull(s.plan.Question),
		Choices:    s.plan.Choices,
		Prediction: orNull(s.work.Answer),
		Task:       s.taskRecord(),
	}
	if answer := s.answer(); answer >= 0 {
		step.Answer = &s.plan.Choices[answer]
	}
	if s.IsComplete() {
		step.Explain = orNull(s.plan.Explain.Fill(s.deciding().rows))
	}
	for _, r := range s.deciding().rows {
		if r.Space != nil {
			step.Space = append(step.Space, spaceRecord{r.Label(), *r.Space})
		}
		if r.Schedule != nil {
			step.Schedules = append(step.Schedules, r.Schedule)
		}
	}
	return step
}

func (s Step) lessonRecord(l expr.Lesson, r run) lessonRecord {
	lesson := lessonRecord{Claim: l.Claim, Simulated: s.plan.Explores()}
	for _, found := range r.results() {
		lesson.Simulated = lesson.Simulated || found.Simulated
		if !slices.Contains(lesson.Machines, found.Machine) {
			lesson.Machines = append(lesson.Machines, found.Machine)
		}
	}
	lesson.Verdict, lesson.Checks = r.judge(l)
	lesson.Explanation = orNull(l.Text(lesson.Verdict).Fill(r.rows))
	return lesson
}
