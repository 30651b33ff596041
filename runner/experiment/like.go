package experiment

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
)

// This file has the settings that replay a recorded lock.

// Like names a lock of a profile, as FILE or FILE:NAME. The zero value is none.
//
// It gives a run the recorded sleeps and, with VaryRecorded, the shapes of the holds and thinks.
// It changes no other setting. The commands do that when they read it.
type Like string

// MarshalJSON writes null for none.
func (l Like) MarshalJSON() ([]byte, error) { return textOrNull(string(l)) }

// Outside is a call site whose work is moved out of the lock, as SITE or SITE@SHARE. The zero value is none.
type Outside string

// MarshalJSON writes null for none.
func (o Outside) MarshalJSON() ([]byte, error) { return textOrNull(string(o)) }

func textOrNull(text string) ([]byte, error) {
	if text == "" {
		return []byte("null"), nil
	}
	return json.Marshal(text)
}

func parseLike(text string) (Like, error) {
	if text == "" {
		return "", errors.New("is empty")
	}
	return Like(text), nil
}

// Split returns the site, and the share of its work that is moved, from 0 to 1.
func (o Outside) Split() (site string, share float64, err error) {
	site, percent, hasShare := strings.Cut(string(o), "@")
	site = strings.TrimSpace(site)
	if site == "" {
		return "", 0, errors.New("names no site")
	}
	if !hasShare {
		return site, 1, nil
	}
	if share, err = within(units.ParseShare, 0, 1)(percent); err != nil {
		return "", 0, fmt.Errorf("has a share that %w", err)
	}
	return site, share, nil
}

func parseOutside(text string) (Outside, error) {
	site, share, err := Outside(text).Split()
	if share < 1 {
		site += "@" + units.ExactShare(share)
	}
	return Outside(site), err
}

// checkReplay refuses what means nothing without a profile.
func (s Settings) checkReplay() error {
	const remedy = "so it needs the setting like, as in --like app.json; 'locklab profile' records a program"
	switch {
	case s.Like != "":
		return nil
	case s.Outside != "":
		return fmt.Errorf("%s moves the work of a recorded call site, %s", SettingOutside, remedy)
	case s.Vary == VaryRecorded:
		return fmt.Errorf("%s %s draws from a profile, %s", SettingVary, s.Vary, remedy)
	case s.CPUs == RecordedCPUs:
		return fmt.Errorf("%s %s takes their number from a profile, %s", SettingCPUs, s.CPUs, remedy)
	}
	return nil
}

// Replayed is what a result keeps of its profile, so that it can be judged without the file.
type Replayed struct {
	// Hold is the mean time inside the lock, with the spikes, and without what was moved outside.
	Hold time.Duration `json:"hold"`
	// Busy and Asleep are the mean times on and off a CPU for each acquisition, inside the lock or not.
	Busy   time.Duration `json:"busy"`
	Asleep time.Duration `json:"asleep"`
	// LongPause is the length of the rare holds, thinks or sleeps that a round has to meet many of.
	LongPause time.Duration `json:"long_pause"`
}

// MeanHold is that of the settings, unless the job replays a profile.
func (j Job) MeanHold() time.Duration {
	if j.Replay != nil {
		return time.Duration(math.Round(j.Replay.Means().Hold))
	}
	return j.Settings.MeanHold()
}

// MeanHold is that of the settings, unless the result is of a replay.
func (r Result) MeanHold() time.Duration {
	if r.Replay != nil {
		return r.Replay.Hold
	}
	return r.Settings.MeanHold()
}

// ShortestRound is that of the settings, or longer if a replay has long pauses.
func (r Result) ShortestRound() time.Duration {
	if r.Replay != nil {
		return max(r.Settings.ShortestRound(), 4*r.Replay.LongPause)
	}
	return r.Settings.ShortestRound()
}

func (j Job) replayWarnings() (w warnings) {
	if j.Replay != nil && len(j.Replay.Notes) > 0 {
		w.add(WarnReplay, SeverityCaution, 0, strings.Join(j.Replay.Notes, "; "), "")
	}
	return w
}
