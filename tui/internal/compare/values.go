package compare

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui/internal/session"
)

// sweeping returns the plan with one setting swept over telling values. Whatever it
// swept before goes back to the lab's value.
func (c *screen) sweeping(plan experiment.Plan, name experiment.SettingName) experiment.Plan {
	for _, setting := range plan.Swept() {
		_ = plan.Set(setting.Name, setting.Get(c.Setup.Base)) // the lab has checked it
	}
	machine, _ := runner.TopologyOf(c.Host, plan.Base.Machine)
	values := "0,100ns,500ns,2us,10us"
	switch name {
	case experiment.SettingPatience:
		values = "0,500ns,2us,15us,225us"
	case experiment.SettingStripes:
		values = "1,2,4,16,64"
	case experiment.SettingReads:
		values = "0,50,90,99,100"
	case experiment.SettingSkew:
		values = "0,0.8,1,1.2,2"
	case experiment.SettingOutside:
		values = sitesOf(plan.Base.Like)
	case experiment.SettingRate:
		values = ratesFor(plan.Base, len(machine.CPUs))
	case experiment.SettingThreads:
		values = countsFor(plan.Base, len(machine.CPUs), machine.AutoThreads())
	}
	_ = plan.Set(name, values) // "nothing" is no setting, and leaves the plan as it is
	return plan
}

// sitesOf lists none, and the few sites that hold the lock longest.
func sitesOf(like experiment.Like) string {
	const mostValues = 5
	values := []string{"none"}
	all := session.Outsides(like)
	for _, site := range all[1:min(len(all), mostValues)] {
		values = append(values, string(site))
	}
	return strings.Join(values, ",")
}

// countsFor doubles the threads up to the number of CPUs, and includes the number that auto chooses. Goroutines go on
// to the lab's number, in longer steps.
func countsFor(s experiment.Settings, cpus, auto int) string {
	// A small machine gets a few more threads than CPUs, to have a curve at all.
	most, factor := min(max(cpus, 4), experiment.MaxThreads), 2
	if s.OnGoroutines() && s.Threads > most {
		most, factor = s.Threads, 4
	}
	var counts []string
	for n := 1; n < most; n *= factor {
		counts = append(counts, strconv.Itoa(n))
		if auto < cpus && n < auto && auto < min(n*factor, most) {
			counts = append(counts, strconv.Itoa(auto))
		}
	}
	return strings.Join(append(counts, strconv.Itoa(most)), ",")
}

// ratesFor goes from a light load to about the most that a good lock could serve.
func ratesFor(s experiment.Settings, cpus int) string {
	const handoff = 150 * time.Nanosecond
	if s.Threads > 0 {
		cpus = min(cpus, s.Threads)
	}
	inside := (s.MeanHold() + handoff).Seconds()
	most := min(1/inside/slices.Max(s.StripeShares()), float64(cpus)/(inside+s.Think.Seconds()))
	var rates []string
	for _, load := range []float64{0.1, 0.3, 0.5, 0.7, 0.9} {
		rates = append(rates, fmt.Sprintf("%.2g", min(max(float64(int(load*most)), 1), 1e9)))
	}
	return strings.Join(rates, ",")
}
