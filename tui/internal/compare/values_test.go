package compare

import (
	"testing"
	"time"

	"github.com/locklab/locklab/runner/experiment"
)

func TestTheValuesOfASweepSuitTheSetup(t *testing.T) {
	s := experiment.Defaults()
	s.Hold, s.Scheduler, s.Threads = 850*time.Nanosecond, experiment.SchedulerGoroutines, 200
	plan := experiment.NewPlan()
	rate, _ := experiment.LookupSetting(experiment.SettingRate)
	if err := plan.Set(rate.Name, ratesFor(s, 8)); err != nil || plan.Get(rate) != "100k,300k,500k,700k,900k" {
		t.Errorf("the rates are %s, %v", plan.Get(rate), err)
	}
	if got := countsFor(s, 8, 8); got != "1,4,16,64,200" {
		t.Errorf("the goroutines are %s", got)
	}
}

func TestASweepOfThreadsIncludesThePerformanceCores(t *testing.T) {
	if got := countsFor(experiment.Defaults(), 12, 6); got != "1,2,4,6,8,12" {
		t.Errorf("got %s", got)
	}
}
