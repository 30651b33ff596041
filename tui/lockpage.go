package tui

import "github.com/locklab/locklab/locks"

func (sh *shell) lockPage(entry locks.Entry, width int) []string {
	return wrap(entry.Summary+".\n\n"+entry.How+"\n\n"+entry.Guarantee+" "+entry.Limit+"\n\n"+entry.Origin, width)
}

func (sh *shell) showLockPage(entry locks.Entry) {
	sh.read(entry.Name, func(width int) []string { return sh.lockPage(entry, width) })
}
