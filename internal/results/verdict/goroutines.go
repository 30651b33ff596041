package verdict

import (
	"time"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/runner/experiment"
)

// mixedSchedulers warns where a user's lock that yields is ranked against locks on pinned threads.
func (m Medium) mixedSchedulers(a arrange.Set) Remarks {
	ran := a.Entries().Where(func(e arrange.Entry) bool { return len(e.Rounds) > 0 && !e.OnGoroutines() })
	roaming := ran.Where(arrange.Entry.Roams)
	if len(roaming) == 0 || len(roaming) == len(ran) {
		return nil
	}
	sentence := roaming.Names() + " ran on goroutines, and the other locks on pinned threads; " +
		m.goroutineSetting() + " compares them alike"
	note := doc.Noted("not like for like", theme.Caution, sentence)
	return Remarks{{Note: note, Brief: "Only some locks run on goroutines", Grave: true}}
}

// goSlice is how long Go lets a goroutine run that never waits.
const goSlice = 10 * time.Millisecond

// fewSlices doubts a verdict of unfairness that Go's scheduler alone could have caused.
func (m Medium) fewSlices(a arrange.Set) Remarks {
	doubtful := a.Entries().Where(func(e arrange.Entry) bool {
		cpus, _ := e.CPUs.Set()
		onceRound := goSlice * time.Duration(e.Threads/max(len(cpus), 1))
		return e.OnGoroutines() && e.Kind().IsLock && isUnfair(e) && e.Threads > len(cpus) && e.Duration < onceRound
	})
	if len(doubtful) == 0 {
		return nil
	}
	sentence := "the unfairness of " + doubtful.Names() + " may be that of Go's scheduler, " +
		"since a round is too short to give each goroutine 10 ms; " +
		"a longer " + m.setting(experiment.SettingDuration, "") + " tells them apart"
	note := doc.Noted("note (goroutines)", theme.Caution, sentence)
	return Remarks{{Note: note, Brief: "Unfairness may be the scheduler's"}}
}

// GoroutineRun is how to get advice for a Go program. It is empty if the results are of such a run, or of no lock.
func (m Medium) GoroutineRun(a arrange.Set) string {
	onThreads := a.Where(func(s experiment.Settings) bool { return !s.OnGoroutines() && s.Workload.UsesLock() })
	if len(a.Points) == 0 || len(onThreads.Points) < len(a.Points) {
		return ""
	}
	return m.goroutineSetting()
}

func (m Medium) goroutineSetting() string {
	if m.Screen {
		return m.setting(experiment.SettingScheduler, string(experiment.SchedulerGoroutines))
	}
	return "--goroutines N"
}

func (m Medium) forGoPrograms(a arrange.Set) doc.Notes {
	if m.GoroutineRun(a) == "" {
		return nil
	}
	return doc.Notes{doc.Noted("For a Go program", theme.Good, "these figures are of threads, and do not carry over "+
		"to goroutines. Measure again with "+m.GoroutineRun(a)+".")}
}
