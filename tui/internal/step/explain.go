package step

import (
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/tui/internal/session"
)

// Explain says what the screen is for, and its terms.
func (s *screen) Explain(width int) []string {
	if s.showsCaches {
		return s.DocView(width).Draw(
			doc.Paragraph{Text: "Each thread runs on a simulated CPU of its own. A box is one CPU's cache, or the " +
				"memory. A row is a shared word, and a bracket joins the words that lie in one cache line. " +
				"The bus under the boxes is a double line when the last step sent a message. " +
				"Its arrows show where the line went, and a cross marks each cache that lost its copy."},
			session.Glossary(
				metric.CacheLine, metric.CacheHit, metric.CopyStates, metric.Stale, metric.Bus, metric.BusMessages,
				metric.FalseSharing, metric.StoreBuffer),
			doc.Paragraph{Text: "These caches start empty and never overflow. A swap or a compare-and-swap counts " +
				"as a write, even if it changes nothing. Each allocation starts a line, and a new one starts in " +
				"the cache of the thread that makes it."})
	}
	return s.DocView(width).Draw(
		doc.Paragraph{Text: "This screen runs a lock's code one memory access at a time, on simulated threads. " +
			"You choose which thread goes next. Each thread has a letter and a colour. " +
			"The panels show the code that each thread has reached, the lock's memory, and the steps so far."},
		session.Glossary(
			metric.Schedule, metric.CriticalSection, metric.Violation, metric.StoreBuffer, metric.CacheLine,
			metric.CacheHit, metric.QueueNode, metric.Counterexample))
}
