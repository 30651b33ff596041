package lab

import (
	"context"
	"maps"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/internal/usercode/native"
	"github.com/locklab/locklab/internal/usercode/preflight"
	"github.com/locklab/locklab/runner/experiment"
)

// compiling is the progress of a user's lock on its way to real cores, or empty at the end.
type compiling string

// saved is what the user's files hold after an edit.
type saved struct {
	locks []experiment.LockChoice
	err   error
}

// compileUserLocks comes before the measuring, which the compiler would disturb.
func compileUserLocks(ctx context.Context, host experiment.Host, jobs []experiment.Job, post func(tea.Msg)) {
	for _, job := range jobs {
		if job.NeedsCompiling() && job.Skip == "" {
			// A failure shows in the lock's own row.
			target := rebuild.Platform{OS: host.OS, Arch: host.Arch}.Usual()
			_, _ = native.Worker(ctx, job.Own, target, func(share float64) {
				post(compiling(chart.Progress(share) + "  compiling " + job.Lock))
			})
			post(compiling(""))
		}
	}
}

// watchUserLocks reads the user's locks again at each save, until ctx ends.
func watchUserLocks(ctx context.Context, locks []experiment.LockChoice, post func(tea.Msg)) {
	texts := load.Texts{}
	for _, lock := range locks {
		if lock.Kind().FromFile {
			texts.Add(lock.Own)
		}
	}
	for len(texts) > 0 && texts.AwaitSave(ctx) {
		news, isCurrent := readUnlessSaved(ctx, locks, texts)
		for !isCurrent && ctx.Err() == nil {
			news, isCurrent = readUnlessSaved(ctx, locks, texts)
		}
		if isCurrent {
			post(news)
		}
	}
}

// readUnlessSaved gives up at the next save, so that a file that takes long to load does not hold up its correction.
func readUnlessSaved(
	ctx context.Context, locks []experiment.LockChoice, texts load.Texts,
) (news saved, isCurrent bool) {
	unchanged, stop := maps.Clone(texts).UntilSaved(ctx)
	defer stop()
	news = readAgain(unchanged, locks)
	isCurrent = unchanged.Err() == nil
	for path := range texts {
		if texts.Look(path) {
			isCurrent = false
		}
	}
	return news, isCurrent
}

func readAgain(ctx context.Context, locks []experiment.LockChoice) saved {
	locks = slices.Clone(locks)
	for i, lock := range locks {
		if !lock.Kind().FromFile {
			continue
		}
		path, options := lock.Own.Path, lock.Own.Options
		if err := preflight.OfPath(ctx, path, options); err != nil {
			return saved{err: err}
		}
		again, err := load.ReadChoice(ctx, path, options, lock.Own.Trusted)
		if err != nil {
			return saved{err: err}
		}
		locks[i].Own = again.Own
	}
	return saved{locks: locks}
}

// reload goes on with the locks as they were, if the new ones will not do.
func (l *Lab) reload(news saved) {
	setup, edited := l.Setup, ""
	setup.Locks, l.mistake = news.locks, ""
	for i, lock := range news.locks {
		if news.err == nil && lock.Kind().FromFile && lock.Own.SHA256 != l.Setup.Locks[i].Own.SHA256 {
			edited = lock.Lock
		}
	}
	if edited != "" {
		l.KeepUserLocks(news.locks)
		news.err = l.begin(setup, edit{what: edited + " saved"})
	}
	if news.err != nil {
		l.mistake = words.Line(news.err.Error())
	}
}

// userLockStatus takes the place of the lines at the foot, unless it is nil.
func (l *Lab) userLockStatus(width int) []string {
	switch {
	case l.compiling != "":
		return []string{string(l.compiling)}
	case l.mistake != "":
		return theme.Bad.Wrap("Still the last good save. "+l.mistake, width)
	}
	return nil
}
