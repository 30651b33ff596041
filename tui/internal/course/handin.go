package course

import (
	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/presets"
)

func (x *exercisePane) handIn() {
	x.Ask("Hand in", "Your name, as your teacher knows it.", "", func(name string) error {
		if err := handin.CheckName(name); err != nil {
			return err
		}
		// Steps that have not been reached this time still go in with the work that was saved.
		whole := *x.exercise
		whole.Steps = append([]presets.Step(nil), whole.Steps...)
		x.book.RecallPredictions(&whole)
		for i := range whole.Steps {
			if t := whole.Steps[i].Task(); t != nil && t.Code != nil {
				if _, err := whole.Steps[i].FetchCode(load.Texts{}); err != nil {
					return err
				}
			}
		}
		explanation := "It has your answers, schedules, code and results."
		if open := handin.Shortfall(&whole); open != "" {
			explanation += " " + words.Capital(open) + "."
		}
		x.SaveAs("Hand in", explanation, whole.Name+"-hand-in", ".json", func(string) ([]byte, error) {
			return handin.Marshal(&whole, name)
		})
		return nil
	})
}
