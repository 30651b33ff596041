package runner

import (
	"os"
	"strings"
	"testing"

	"github.com/locklab/locklab/runner/experiment"
)

func TestMain(m *testing.M) {
	ServeIfWorker()
	os.Exit(m.Run())
}

func local(tb testing.TB) Host {
	tb.Helper()
	host, err := Local()
	if err != nil {
		tb.Fatal(err)
	}
	return host
}

// jobsFor prepares the jobs of a line such as "mcs clh threads=1,2 hold=0".
func jobsFor(tb testing.TB, host Host, line string) []experiment.Job {
	tb.Helper()
	plan := experiment.NewPlan()
	for word := range strings.FieldsSeq(line) {
		var err error
		if name, value, isSetting := strings.Cut(word, "="); isSetting && !strings.Contains(name, ":") {
			err = plan.Set(experiment.SettingName(name), value)
		} else {
			var lock experiment.LockChoice
			lock, err = experiment.ParseLock(word)
			plan.Locks = append(plan.Locks, lock)
		}
		if err != nil {
			tb.Fatal(err)
		}
	}
	specs, err := plan.Specs()
	if err != nil {
		tb.Fatal(err)
	}
	jobs, err := Prepare(host, specs...)
	if err != nil {
		tb.Fatal(err)
	}
	return jobs
}
