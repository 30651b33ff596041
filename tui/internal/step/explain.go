package step

import (
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/tui/internal/session"
)

// Explain says what the screen is for, and its terms.
func (s *screen) Explain(width int) []string {
	return s.DocView(width).Draw(
		doc.Paragraph{Text: "This screen runs a lock's code one memory access at a time, on simulated threads. " +
			"You choose which thread goes next. Each thread has a letter and a colour. " +
			"The panels show the code that each thread has reached, the lock's memory, and the steps so far."},
		session.Glossary(
			metric.Schedule, metric.CriticalSection, metric.Violation, metric.StoreBuffer, metric.CacheLine,
			metric.QueueNode, metric.Counterexample))
}
