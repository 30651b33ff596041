package course

import (
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/course/progress"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/tui/internal/session"
)

const handInTitle = "Hand in"

func (x *exercisePane) handIn() {
	x.keep()
	askToHandIn(x.Session, x.book, x.exercise)
}

func (p *screen) handIn() { askToHandIn(p.Session, p.book, nil) }

// handInForm asks who hands in, and then saves all the work so far in one file.
type handInForm struct {
	*session.Session
	lab  *handin.Lab
	team handin.Team
}

func askToHandIn(s *session.Session, book *progress.Book, open *presets.Exercise) {
	lab, err := handin.Gather(s.Host, book, open)
	if err != nil {
		s.ReadError(handInTitle, err)
		return
	}
	form := &handInForm{Session: s, lab: lab}
	s.Ask(handInTitle, "Your name, as your teacher knows it.", "", func(name string) error {
		return form.askID(name, "Your student ID. Leave it empty if you have none.")
	})
}

func (f *handInForm) askID(name, request string) error {
	if err := (handin.Person{Name: name}).Check(); err != nil {
		return err
	}
	f.Ask(handInTitle, request, "", func(id string) error {
		team := append(slices.Clone(f.team), handin.Person{Name: name, ID: id})
		if err := team.Check(); err != nil {
			return err
		}
		f.team = team
		f.askPartner()
		return nil
	})
	return nil
}

func (f *handInForm) askPartner() {
	request := "Your partner's name. Leave it empty if you worked alone."
	if len(f.team) > 1 {
		request = "Another partner's name. Leave it empty if there is no other."
	}
	f.Ask(handInTitle, request, "", func(name string) error {
		if strings.TrimSpace(name) == "" {
			f.save()
			return nil
		}
		return f.askID(name, "The student ID of "+words.Tidy(name)+". Leave it empty if there is none.")
	})
}

func (f *handInForm) save() {
	const mostShown = 5 // so that the prompt fits a small screen
	var lines []string
	for i, shortfall := range f.lab.Shortfalls {
		if i == mostShown {
			lines = append(lines, fmt.Sprintf("! And %d more, which 'locklab preset --hand-in FILE' lists.",
				len(f.lab.Shortfalls)-i))
			break
		}
		lines = append(lines, "! "+shortfall+".")
	}
	lines = append(lines, f.lab.Contents(f.team))
	f.SaveAs(handInTitle, strings.Join(lines, "\n"), "lab-hand-in", ".json", func(string) ([]byte, error) {
		return f.lab.Marshal(f.team)
	})
}
