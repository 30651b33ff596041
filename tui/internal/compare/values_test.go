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
	if got := countsFor(s, 8); got != "1,4,16,64,200" {
		t.Errorf("the goroutines are %s", got)
	}
}
