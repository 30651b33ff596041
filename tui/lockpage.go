package tui

import (
	"github.com/locklab/locklab/internal/report"
	"github.com/locklab/locklab/locks"
)

func (sh *shell) showLockPage(entry locks.Entry) {
	space := report.MeasureSpace(entry)
	sh.read("About the lock", func(width int) []string { return report.LockPage(sh.reportView(width), entry, space) })
}

// aboutLock tells as much of a lock as fits, in whole paragraphs.
func aboutLock(entry locks.Entry, width, height int) []string {
	body, origin := wrap(entry.Summary+".", width), wrapIn(faint, entry.Origin, width)
	for _, part := range [][]string{
		wrap(entry.How, width),
		append([]string{bold.on("Guarantee")}, wrap(entry.Guarantee, width)...),
		append([]string{bold.on("Limit")}, wrap(entry.Limit, width)...),
		append([]string{bold.on("Space")}, wrap(entry.Space, width)...),
	} {
		if len(body)+1+len(part)+len(origin) > height {
			break
		}
		body = append(append(body, ""), part...)
	}
	if len(body)+len(origin) <= height {
		body = append(fill(body, height-len(origin)), origin...)
	}
	return body
}
