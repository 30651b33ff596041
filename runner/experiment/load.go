package experiment

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/topology"
)

// This file has the settings that make the load more like a real program's.

// Scheduler says what the contenders are. The zero value means SchedulerThreads.
type Scheduler string

// The schedulers.
const (
	SchedulerThreads    Scheduler = "threads"
	SchedulerGoroutines Scheduler = "goroutines"
)

// MaxGoroutines is the most goroutines that an experiment on real cores can have.
const MaxGoroutines = 100_000

// OnGoroutines reports whether the contenders are ordinary goroutines, and not threads.
func (s Settings) OnGoroutines() bool { return s.Scheduler == SchedulerGoroutines }

// Roams reports whether Go's own scheduler runs the contenders. That is also so for a user's lock that
// calls the scheduler, whatever the settings say.
func (s Spec) Roams() bool { return !s.Machine.Simulated() && (s.OnGoroutines() || s.Own.Roams()) }

// Contender returns the word for one of those that compete: thread or goroutine.
func (s Settings) Contender() string {
	if s.OnGoroutines() {
		return "goroutine"
	}
	return "thread"
}

// Vary says how the holds and thinks differ from their means. The zero value means VaryNone.
type Vary string

// The ways to vary.
const (
	VaryNone Vary = "none"
	VaryExp  Vary = "exp" // by an exponential distribution
	// VaryRecorded is by the distributions of the lock that Like names, scaled to the means.
	VaryRecorded Vary = "recorded"
)

// Spike is a rare, long hold. The zero value is none.
type Spike struct {
	Hold  time.Duration `json:"hold"`
	Share float64       `json:"share"` // of the attempts, from 0 to 1
}

// MarshalJSON writes null for none.
func (s Spike) MarshalJSON() ([]byte, error) {
	if s == (Spike{}) {
		return []byte("null"), nil
	}
	type plain Spike
	return json.Marshal(plain(s))
}

// rarestSpike is about the least share that a thread's 32-bit draw can give within 1%.
const rarestSpike = 1e-7

func parseSpike(text string) (s Spike, err error) {
	hold, share, hasBoth := strings.Cut(text, "@")
	if !hasBoth {
		return s, errors.New("lacks its @")
	}
	if s.Hold, err = within(units.ParseTime, 1, time.Second)(hold); err != nil {
		return s, fmt.Errorf("has a time that %w", err)
	}
	if s.Share, err = within(units.ParseShare, rarestSpike, 1)(share); err != nil {
		return s, fmt.Errorf("has a share that %w", err)
	}
	return s, nil
}

func formatSpike(s Spike) string { return units.ExactTime(s.Hold) + "@" + units.ExactShare(s.Share) }

// ArrivalRate is the requests that come in a second, over all threads. With 0, a thread starts
// its next attempt as soon as it can.
type ArrivalRate int64

// MarshalJSON writes null for 0.
func (r ArrivalRate) MarshalJSON() ([]byte, error) {
	if r == 0 {
		return []byte("null"), nil
	}
	return json.Marshal(int64(r))
}

// HasRate reports whether requests arrive by themselves, however far behind the threads are.
func (s Settings) HasRate() bool { return s.ArrivalRate > 0 }

// ReadPercent returns the percentage of attempts that only read, with its decimals.
func (s Settings) ReadPercent() float64 { return float64(s.Reads) + s.ReadsFraction }

// SetReadPercent parts a percentage into Reads and ReadsFraction.
func (s *Settings) SetReadPercent(percent float64) {
	whole, fraction := math.Modf(percent)
	s.Reads, s.ReadsFraction = int(whole), fraction
}

// IsUneven reports whether the holds differ from one attempt to the next.
func (s Settings) IsUneven() bool {
	return s.Vary == VaryExp || s.Vary == VaryRecorded || s.Spike.Share > 0
}

// MeanHold returns the mean time inside the lock, spikes included.
func (s Settings) MeanHold() time.Duration {
	return s.Hold + time.Duration(s.Spike.Share*float64(s.Spike.Hold-s.Hold))
}

// skewedKeys is the number of keys that an attempt draws from.
const skewedKeys = 100_000

// StripeShares returns the share of the attempts that goes to each stripe. With a skew, key k has
// the weight 1/k^skew, and the key's hash picks its stripe.
func (s Settings) StripeShares() []float64 {
	shares := make([]float64, max(s.Stripes, 1))
	if s.Skew == 0 || len(shares) == 1 {
		for i := range shares {
			shares[i] = 1 / float64(len(shares))
		}
		return shares
	}
	var total float64
	for key := uint64(1); key <= skewedKeys; key++ {
		weight := math.Pow(float64(key), -s.Skew)
		shares[hashOf(key)%uint64(len(shares))] += weight
		total += weight
	}
	for i := range shares {
		shares[i] /= total
	}
	return shares
}

// hashOf scatters the keys as a map's hash would. It is the finalizer of SplitMix64.
func hashOf(key uint64) uint64 {
	key = (key ^ key>>30) * 0xbf58476d1ce4e5b9
	key = (key ^ key>>27) * 0x94d049bb133111eb
	return key ^ key>>31
}

// checkThreads refuses more contenders than the scheduler and the machine can take.
func (s Settings) checkThreads() error {
	switch {
	case s.Threads <= MaxThreads:
		return nil
	case !s.OnGoroutines():
		return fmt.Errorf("%s: %d is too large; it takes 1 to %d, or up to 100,000 with the scheduler goroutines",
			SettingThreads, s.Threads, MaxThreads)
	case s.Machine.Simulated():
		return fmt.Errorf("a simulated machine takes at most %d goroutines, not %d; real cores take 100,000",
			MaxThreads, s.Threads)
	}
	return nil
}

// whySenseless is empty unless a setting of the load contradicts another setting.
func (s Settings) whySenseless() string {
	for _, name := range []SettingName{SettingLike, SettingVary, SettingSpike, SettingSkew, SettingRate} {
		setting, _ := LookupSetting(name) // the table has it
		if !s.Workload.Heeds(name) && setting.Get(s) != setting.Get(Defaults()) {
			return fmt.Sprintf("%s does not go with the %s workload, which %s; use the workload %s",
				name, s.Workload, lacks[name], firstToHeed(name))
		}
	}
	isPinned := s.Place == topology.PlaceCompact || s.Place == topology.PlaceScatter
	switch {
	case s.OnGoroutines() && isPinned:
		return fmt.Sprintf("goroutines cannot be pinned, so place %s does not go with them; "+
			"the setting cpus chooses where they run", s.Place)
	case s.Vary == VaryExp && s.Hold == 0 && s.Think == 0:
		return "vary needs a hold or a think time above 0"
	case s.Spike.Share > 0 && s.Threads > 0 && s.Readers == s.Threads && s.Workload.Heeds(SettingReaders):
		return "a spike is a write, and here every thread is a reader; lower readers"
	}
	return ""
}

// lacks says why a workload has no use for a setting.
var lacks = map[SettingName]string{
	SettingLike:  "has operations of its own",
	SettingVary:  "has no hold or think time",
	SettingSpike: "has no hold time",
	SettingSkew:  "has no stripes",
	SettingRate:  "sets its own pace",
}
