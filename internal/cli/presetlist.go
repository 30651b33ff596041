package cli

import (
	"context"
	"errors"

	"github.com/locklab/locklab/internal/course/batch"
	"github.com/locklab/locklab/internal/course/progress"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/presets"
)

func (a *app) listPresets(ctx context.Context, f *presetFlags) error {
	out, err := f.outputs.check()
	if err != nil {
		return err
	}
	if out.format == report.Markdown {
		return badUsage(errors.New("markdown is for the report of an exercise; the list takes table or json"))
	}
	f.hosts.onScreen = f.onScreen(a)
	host, release, err := f.hosts.open(ctx)
	if err != nil {
		return err
	}
	defer release()
	if f.onScreen(a) {
		return a.showPresets(ctx, host, f, nil)
	}
	all, problems := presets.List()
	for _, problem := range problems {
		defer a.say("left out: " + problem.Error())
	}
	book := progress.Open()
	defer a.sayNotice(book)
	if out.format == report.Table {
		return a.deliver(out, []byte(text.Join(a.view(out).Draw(batch.Table(host, all, book)))))
	}
	data, err := batch.JSON(host, all, book)
	if err != nil {
		return err
	}
	return a.deliver(out, data)
}
