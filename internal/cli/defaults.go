package cli

import (
	"slices"
	"strings"
	"time"

	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

// storyLocks returns the locks to compare when none is named: those that answer the
// question which the jobs ask. The least telling come last.
func storyLocks(jobs []experiment.Job) (choices []experiment.LockChoice) {
	const mostLocks = 8
	if !jobs[0].Workload.UsesLock() {
		return []experiment.LockChoice{{Lock: "ttas"}}
	}
	isCrowded := func(j experiment.Job) bool { return j.Oversubscribed() && !j.OnGoroutines() }
	isPlain := func(j experiment.Job) bool {
		return !j.HasReaders() && !j.HasPatience() && !j.Oversubscribed() && !j.OnGoroutines()
	}
	var stories [][]string
	for _, story := range []struct {
		fits  func(experiment.Job) bool
		locks string
	}{
		{experiment.Job.OnGoroutines, "mutex chan ttas backoff mcs-park sharded atomic-add"},
		{experiment.Job.HasReaders, "rw-phase-fair rwmutex seqlock mutex bravo brlock ttas rw-reader rw-writer"},
		{experiment.Job.HasPatience, "tas-b-try clh-nb mcs-tp chan clh-try mcs-try mcs-nb composite tolock"},
		{isCrowded, "futex mutex parking-lot sharded atomic-add ttas mcs-park mcs"},
		{isPlain, "ttas mcs mutex sharded atomic-add backoff ticket cohort tas clh"},
	} {
		if slices.ContainsFunc(jobs, story.fits) {
			stories = append(stories, strings.Fields(story.locks))
		}
	}
	// Several questions at once take turns.
	for turn := 0; slices.ContainsFunc(stories, func(s []string) bool { return turn < len(s) }); turn++ {
		for _, story := range stories {
			choice := experiment.LockChoice{Lock: story[min(turn, len(story)-1)]}
			fits := experiment.Spec{LockChoice: choice, Settings: jobs[0].Settings}.WhyUnfit() == ""
			isNamed := func(c experiment.LockChoice) bool { return c.Lock == choice.Lock }
			if fits && !slices.ContainsFunc(choices, isNamed) {
				choices = append(choices, choice)
			}
		}
	}
	return choices[:min(len(choices), mostLocks)]
}

// quickLimit leaves a margin under the six seconds that a bare compare promises.
const quickLimit = 5 * time.Second

// keepQuick trims the jobs of a bare compare. With one cluster a hierarchical lock
// has nothing to tell. Where rounds have to be long, the least telling locks go too.
func keepQuick(jobs []experiment.Job) []experiment.Job {
	jobs = slices.DeleteFunc(jobs, func(job experiment.Job) bool {
		return job.Layout.Clusters == 1 && job.Entry().Family == locks.FamilyHierarchical
	})
	const fewestLocks = 2
	for runner.Estimate(jobs) > quickLimit && len(jobs) > fewestLocks {
		jobs = jobs[:len(jobs)-1]
	}
	return jobs
}
