package experiment

import (
	"encoding/json"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestEveryFieldOfSettingsHasARow(t *testing.T) {
	var fields, rows []string
	for field := range reflect.TypeFor[Settings]().Fields() {
		if field.Name != "ReadsFraction" { // which is part of reads
			fields = append(fields, field.Tag.Get("json"))
		}
	}
	for _, setting := range Table() {
		rows = append(rows, string(setting.Name))
	}
	slices.Sort(fields)
	slices.Sort(rows)
	if !slices.Equal(fields, rows) {
		t.Errorf("the fields are %v, and the rows %v", fields, rows)
	}
}

func TestSteppedSettingsSurviveTextAndJSON(t *testing.T) {
	random, s := rand.New(rand.NewPCG(3, 4)), Defaults()
	for range 500 {
		Table()[random.IntN(len(Table()))].Step(&s, random.IntN(3) > 0)
		var fromText, fromJSON Settings
		for _, setting := range Table() {
			if err := setting.Set(&fromText, setting.Get(s)); err != nil {
				t.Fatal(err)
			}
		}
		encoded, err := json.Marshal(s)
		if err == nil {
			err = json.Unmarshal(encoded, &fromJSON)
		}
		if err != nil || fromText != s || fromJSON != s {
			t.Fatalf("%+v became %+v and %+v, %v", s, fromText, fromJSON, err)
		}
	}
}

func TestStep(t *testing.T) {
	for _, c := range []struct {
		name           SettingName
		from, down, up string
	}{
		{SettingThreads, "1", "1", "2"},
		{SettingThreads, "10", "8", "12"},
		{SettingThreads, "100000", "10000", "100000"},
		{SettingReads, "99", "95", "99.9"},
		{SettingRate, "1k", "none", "2k"},
		{SettingPatience, "0", "none", "200ns"},
		{SettingPlace, "cores", "none", "compact"},
		{SettingClusters, "0/1", "8", "auto"},
	} {
		setting, _ := LookupSetting(c.name)
		for want, up := range map[string]bool{c.down: false, c.up: true} {
			s := Defaults()
			if err := setting.Set(&s, c.from); err != nil {
				t.Fatal(err)
			}
			setting.Step(&s, up)
			if setting.Get(s) != want {
				t.Errorf("%s went from %s to %s, want %s", c.name, c.from, setting.Get(s), want)
			}
		}
	}
}

func TestBadSettingsNameTheCauseAndTheFix(t *testing.T) {
	for _, c := range []struct {
		name       SettingName
		text, want string
	}{
		{SettingThreads, "0", `threads: "0" is too small; it takes 1 to 4096`},
		{SettingThreads, "1-99999999999", "is too large"},
		{SettingThreads, "8-4", "write 4-8"},
		{SettingThreads, "1,,2", "not a whole number"},
		{SettingHold, "100", "needs a unit"},
		{SettingHold, "1-2", "needs a unit"},
		{SettingPatience, "-1ns", "is negative"},
		{SettingReads, "101%", "0 to 100"},
		{SettingReads, "1e2x", "0 to 100"},
		{SettingSpike, "50us", "lacks its @"},
		{SettingSpike, "50@1%", "needs a unit"},
		{SettingSpike, "50us@0.2", "such as 50us@0.2%"},
		{SettingSpike, "50us@101%", "is too large"},
		{SettingRate, "0", "is too small"},
		{SettingRate, "2G", "is too large"},
		{SettingSkew, "NaN", "a Zipf exponent"},
		{SettingVary, "normal", "none, exp or recorded"},
		{SettingLines, "1,2", "not a whole number"},
		{SettingPlace, "scater", "did you mean scatter?"},
		{SettingClusters, "0", "clusters: "},
		{SettingCPUs, "a", "cpus: "},
		{SettingDuration, "0", "too small"},
		{"treads", "1", "did you mean threads?"},
	} {
		plan := NewPlan()
		if err := plan.Set(c.name, c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s=%s gave %v, want %q", c.name, c.text, err, c.want)
		}
		if plan.Base != Defaults() {
			t.Errorf("%s=%s changed the plan", c.name, c.text)
		}
	}
	bad := Spec{LockChoice{Lock: "mcs"}, Defaults()}
	bad.Lines = 0
	if err := bad.Validate(); err == nil || !strings.HasPrefix(err.Error(), "lines: ") {
		t.Errorf("Validate gave %v", err)
	}
}

func TestPlanGivesEveryCombination(t *testing.T) {
	plan := NewPlan(LockChoice{Lock: "tas"}, LockChoice{Lock: "tas"})
	for name, text := range map[SettingName]string{"Threads": "1, 2,4-6,2", SettingHold: "0,1 µs"} {
		if err := plan.Set(name, text); err != nil {
			t.Fatal(err)
		}
	}
	specs, err := plan.Specs()
	if err != nil || len(specs) != 20 {
		t.Fatalf("got %d specs, %v", len(specs), err)
	}
	if last := specs[19]; specs[2].Threads != 2 || last.Threads != 6 || last.Hold != time.Microsecond {
		t.Errorf("the third is %+v and the last %+v", specs[2], last)
	}

	large := plan
	if err := large.Set(SettingThreads, "1-4096"); err != nil {
		t.Fatal(err)
	}
	if err := large.Set(SettingThink, "1ns,2ns,3ns,4ns,5ns,6ns,7ns"); err != nil {
		t.Fatal(err)
	}
	if _, err := large.Specs(); err == nil || !strings.Contains(err.Error(), "114688 results") {
		t.Errorf("a plan past the limit gave %v", err)
	}
	if got := plan.Get(plan.Swept()[0]); got != "1,2,4,5,6" {
		t.Errorf("changing a copy left the plan's threads at %s", got)
	}
}

func TestParseLock(t *testing.T) {
	for text, want := range map[string]string{
		"MCS": "mcs", "backoff:": "backoff", "Backoff : MAX = 20 µs, min=0.1us": "backoff:min=100ns,max=20us",
	} {
		if got, err := ParseLock(text); err != nil || got.Label() != want {
			t.Errorf("%q gave %q, %v; want %q", text, got.Label(), err, want)
		}
	}
	for text, want := range map[string]string{
		"tiket": "did you mean ticket?", "mcs:min=1ns": "no knobs", "backoff:mni=1ns": "did you mean min?",
		"backoff:min=5": "needs a unit", "backoff:min": "not a time", "backoff:min=1ms": "above max (20us)",
		"backoff:min=1ns,min=2ns": "twice", "backoff:max=2s": "1ns to 1s",
	} {
		if _, err := ParseLock(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

func FuzzParseLock(f *testing.F) {
	f.Add("backoff:min=100ns,max=20us")
	f.Add("HBO:local-max=3 µs")
	f.Fuzz(func(t *testing.T, text string) {
		choice, err := ParseLock(text)
		if err != nil {
			checkMessage(t, err)
			return
		}
		if again, err := ParseLock(choice.Label()); err != nil || !reflect.DeepEqual(again, choice) {
			t.Errorf("%q gave %v, and then %v, %v", text, choice, again, err)
		}
	})
}

func FuzzPlanSet(f *testing.F) {
	for i, text := range []string{"1,2,4-8", "0-3/4-7", "scatter", "none,0,15us", "0.5ms"} {
		f.Add(uint8(i), text)
	}
	f.Fuzz(func(t *testing.T, row uint8, text string) {
		setting, plan, again := Table()[int(row)%len(Table())], NewPlan(), NewPlan()
		if err := plan.Set(setting.Name, text); err != nil {
			checkMessage(t, err)
			return
		}
		if err := again.Set(setting.Name, plan.Get(setting)); err != nil || !reflect.DeepEqual(again, plan) {
			t.Errorf("%s=%q became %q, and then %q, %v", setting.Name, text, plan.Get(setting), again.Get(setting), err)
		}
	})
}

func checkMessage(t *testing.T, err error) {
	t.Helper()
	if strings.ContainsAny(err.Error(), "\x1b\a\r\n") {
		t.Errorf("control codes in the message %q", err)
	}
}

func TestTheBooksNamesAreAccepted(t *testing.T) {
	for typed, want := range map[string]string{
		"CLHLock": "clh", "TTASLock": "ttas", "anderson": "alock", "ALock": "alock",
		"mcs_nb": "mcs-nb", "TOLock": "tolock", "LockOne": "lock-one",
		"CompositeFastPathLock": "composite-fast",
		"test_and_set":          "tas",
		"SimpleReadWriteLock":   "rw-reader",
		"CLH-NB try":            "clh-nb",
		"BackoffLock:max=1ms":   "backoff",
	} {
		if got, _ := ParseLock(typed); got.Lock != want {
			t.Errorf("%s is taken for %q", typed, got.Lock)
		}
	}
	for _, name := range LockNames() {
		if got, err := ParseLock(name); got.Lock != name {
			t.Errorf("%s is taken for %q (%v)", name, got.Lock, err)
		}
	}
}

func TestASettingCanBelongToOneWorkloadThatIsNotTheDefault(t *testing.T) {
	usual := workloads
	t.Cleanup(func() { workloads = usual })
	workloads = append(slices.Clone(usual), workloadRow{name: "lottery", heeds: []SettingName{SettingSeed}})
	if !Workload("lottery").Heeds(SettingSeed) || WorkloadCounter.Heeds(SettingSeed) {
		t.Error("the setting that only one row lists is not that workload's alone")
	}
	if !Workload("lottery").Heeds(SettingThreads) {
		t.Error("a setting that no row lists is ignored")
	}
}
