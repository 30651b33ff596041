package tui

import (
	"slices"
	"time"

	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

// warnLabRounds marks rounds that were not made as compare makes them.
const warnLabRounds experiment.WarningCode = "lab-rounds"

// record gives the latest rounds under the current setup as compare would, with the
// length that they really had. A lock that is short of rounds is interrupted. ok is
// false if no round has ended yet.
func (m *monitor) record() (record experiment.Record, ok bool) {
	var lengths []time.Duration
	kept := make([][]experiment.Round, len(m.tracks))
	for i, t := range m.tracks {
		// A violation on screen belongs in the record, even before its round has ended.
		ended := *t
		if t.current.Violated() {
			ended.rounds = slices.Clone(t.rounds)
			ended.keep(experiment.Round{Snapshot: t.current})
		}
		kept[i] = ended.rounds
		for _, round := range kept[i] {
			lengths = append(lengths, round.Elapsed)
		}
	}
	if lengths == nil {
		return record, false
	}
	slices.Sort(lengths)

	record = experiment.Record{Format: experiment.Format, Host: m.Host.Info()}
	for i, t := range m.tracks {
		job := t.job
		job.Duration = twoFigures(lengths[len(lengths)/2])
		rounds := runner.NewRounds(job)
		for _, round := range kept[i] {
			rounds.Add(round)
		}
		result := rounds.Result()
		if text := t.caveat(); text != "" && len(kept[i]) > 0 {
			result.Warnings = append(result.Warnings, experiment.Warning{Code: warnLabRounds, Text: text})
		}
		record.Results = append(record.Results, result)
	}
	runner.Rank(record.Results)
	return record, true
}

func (t *track) caveat() string {
	switch {
	case t.job.Machine.Simulated():
		return "the lab ends simulated rounds by the real clock, so their lengths differ; 'locklab compare' gives one result for one seed"
	case t.endless:
		return "the rounds are stretches of one run, and agree better than fresh ones would; 'locklab compare' starts each afresh"
	}
	return ""
}

func twoFigures(d time.Duration) time.Duration {
	unit := time.Duration(1)
	for d/unit >= 100 {
		unit *= 10
	}
	return max(d.Round(unit), time.Microsecond)
}
