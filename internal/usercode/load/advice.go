package load

import (
	"errors"
	"go/scanner"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/slips"
)

// adviceTime ends the search for slips in a package that is slow to check. A student's file takes milliseconds.
const adviceTime = 5 * time.Second

// advised adds to the compiler's errors what to write in Go. It returns any other error as it is.
func (w *world) advised(err error, source usercode.Source, folder string) error {
	m, is := errors.AsType[mistaken](err)
	if !is {
		return err
	}
	started := time.Now()
	for i, file := range source.Files {
		if !slices.ContainsFunc(m.list, func(e *scanner.Error) bool { return e.Pos.Filename == file.Name }) {
			continue
		}
		m.findings = slips.Explain(file, func(text string) *slips.Compiled {
			if w.ctx.Err() != nil || time.Since(started) > adviceTime {
				return nil
			}
			changed := source
			changed.Files = slices.Clone(source.Files)
			changed.Files[i].Text = text
			return w.trial(changed, folder, i)
		})
		if m.findings != nil {
			return m
		}
	}
	return err
}

// trial compiles a package for the sake of one of its files. It returns nil if the loader refuses the package.
func (w *world) trial(source usercode.Source, folder string, file int) *slips.Compiled {
	c, err := w.open(source, folder)
	if err == nil {
		err = c.own.missingImport()
	}
	if m, is := errors.AsType[mistaken](err); is {
		return &slips.Compiled{Mistakes: m.list}
	} else if err != nil {
		return nil
	}
	own := c.own
	mistakes := own.certainMistakes()
	if len(own.mistakes) > len(mistakes) && w.library.root() != "" {
		var dependencies []usercode.Dependency
		for _, d := range w.fetched {
			dependencies = append(dependencies, d)
		}
		own = w.genuinely(own, dependencies)
		mistakes = own.mistakes
	}
	return &slips.Compiled{Mistakes: listOf(mistakes), Tree: own.Files[file], Package: own.Types, Info: own.Info}
}
