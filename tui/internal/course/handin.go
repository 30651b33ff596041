package course

import (
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/course/progress"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/tui/internal/session"
)

const handInTitle, handInStem = "Hand in", "lab-hand-in"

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
	// earlier made the hand-in that is in the folder already. The form offers their names again.
	earlier handin.Team
}

// offered returns the person who had the next place in the earlier hand-in, if that had the same people so far.
func (f *handInForm) offered() handin.Person {
	if len(f.team) < len(f.earlier) && slices.Equal(f.team, f.earlier[:len(f.team)]) {
		return f.earlier[len(f.team)]
	}
	return handin.Person{}
}

func askToHandIn(s *session.Session, book *progress.Book, open *presets.Exercise) {
	lab, err := handin.Gather(s.Host, book, open)
	if err != nil {
		s.ReadError(handInTitle, err)
		return
	}
	form := &handInForm{Session: s, lab: lab}
	if path := handInStem + ".json"; files.IsFile(path) {
		if old, err := handin.Read(path); err == nil {
			form.earlier = append(handin.Team{old.Person}, old.Partners...)
		}
	}
	s.Ask(handInTitle, "Your name, as your teacher knows it.", form.offered().Name, func(name string) error {
		return form.askID(name, "Your student ID. Leave it empty if you have none.")
	})
}

func (f *handInForm) askID(name, request string) error {
	if err := (handin.Person{Name: name}).Check(); err != nil {
		return err
	}
	offeredID := ""
	if name == f.offered().Name {
		offeredID = f.offered().ID
	}
	f.Ask(handInTitle, request, offeredID, func(id string) error {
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
	f.Ask(handInTitle, request, f.offered().Name, func(name string) error {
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
	path := files.FreeName(handInStem, ".json")
	if len(f.earlier) > 0 && f.earlier[0] == f.team[0] {
		path = handInStem + ".json"
	}
	f.Save(session.Saving{
		Title: handInTitle, Explanation: strings.Join(lines, "\n"), Offered: path, Kind: files.HandIn,
		Content: func(path string) ([]byte, error) {
			if err := handin.CheckPath(path, "", f.team[0]); err != nil {
				return nil, err
			}
			return f.lab.Marshal(f.team)
		},
		Prepare: func(path string) error {
			_, err := handin.KeepEarlier(path)
			return err
		},
	})
}
