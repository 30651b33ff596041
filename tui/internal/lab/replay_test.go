package lab

import (
	"testing"

	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui/internal/session"
)

func TestChoosingARecordedLockBringsItsSettings(t *testing.T) {
	profile.Keep("app", profile.Profile{Locks: []profile.Lock{{
		Name: "Cache.mu", Kind: profile.RWMutex, Goroutines: 20, Between: profile.Between{Think: 650},
		Sites: []profile.Site{{Site: "cache.go:57", OpsPerSec: 1, Hold: profile.Times{Mean: 140}}},
	}}})
	d := drive(t, "mutex")
	d.lab.form.Cursor = string(experiment.SettingLike)
	d.Hit("right ctrl+u app:Pool.mu enter")
	d.Shows(`has no lock "Pool.mu"`)
	d.Hit("ctrl+u app enter")
	d.lab.form.Cursor = string(experiment.SettingOutside)
	d.Hit("right")
	d.lab.form.Cursor = string(experiment.SettingThink)
	d.Hit("200ns enter c")
	d.Shows("locklab mutex --think 200ns --like app --outside cache.go:57")
	if s := d.lab.Setup.Base; s.Threads != 20 || s.Hold != 140 || !s.OnGoroutines() {
		t.Errorf("the settings are %+v", s)
	}
	if first := session.LabSetup(experiment.Plan{Base: d.lab.Setup.Base}).Locks[0]; first.Lock != "rwmutex" {
		t.Errorf("the lab would open on %s", first.Lock)
	}

	d.lab.form.Cursor = string(experiment.SettingLike)
	d.Hit("esc right ctrl+u none enter")
	if s := d.lab.Setup.Base; s.Like != "" || s.Outside != "" || s.Vary != experiment.VaryNone || s.Hold != 140 {
		t.Errorf("without the profile, the settings are %+v", s)
	}
}
