package experiment

import (
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/topology"
)

// SettingName is a setting's name in flags, preset files and the setup panel.
type SettingName string

// The settings.
const (
	SettingThreads  SettingName = "threads"
	SettingClusters SettingName = "clusters"
	SettingPlace    SettingName = "place"
	SettingPatience SettingName = "patience"
	SettingHold     SettingName = "hold"
	SettingThink    SettingName = "think"
	SettingWorkload SettingName = "workload"
	SettingReads    SettingName = "reads"
	SettingReaders  SettingName = "readers"
	SettingLines    SettingName = "lines"
	SettingStripes  SettingName = "stripes"
	SettingWait     SettingName = "wait"
	SettingCPUs     SettingName = "cpus"
	SettingMachine  SettingName = "machine"
	SettingSeed     SettingName = "seed"
	SettingDuration SettingName = "duration"
	SettingRepeat   SettingName = "repeat"

	SettingScheduler SettingName = "scheduler"
	SettingVary      SettingName = "vary"
	SettingSpike     SettingName = "spike"
	SettingSkew      SettingName = "skew"
	SettingRate      SettingName = "rate"
	SettingLike      SettingName = "like"
	SettingOutside   SettingName = "outside"
)

// MaxThreads is the most threads that an experiment can have.
const MaxThreads = 4096

const (
	us = time.Microsecond
	ms = time.Millisecond
	// automatic is the text of a setting that is left to the machine.
	automatic = "auto"
	// off is the text of a setting that is not in use.
	off = "none"
)

// Table returns every setting, in the order of the setup panel. Flags, preset
// keys, that panel and help are all made from it. Do not change the slice.
func Table() []Setting { return table() }

var table = sync.OnceValue(func() []Setting {
	busywork := []time.Duration{0, 50, 100, 200, 500, us, 2 * us, 5 * us, 10 * us, 20 * us, 50 * us, 100 * us, ms}
	const busyworkAccepts = "a time from 0 to 1s, such as 229ns or 15us"
	return []Setting{
		Setting{
			Name: SettingThreads, Sweeps: true, Summary: "threads that compete for the lock",
			Accepts: "1 to 4096 (100000 as goroutines), or auto for one on each CPU, " +
				"or on each fast core where threads cannot be pinned",
		}.bind(ordered(func(s *Settings) *int { return &s.Threads },
			count(1, MaxGoroutines).or(0, automatic),
			1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 24, 32, 48, 64, 96, 128, 200, 256, 512, 1024, 2048, MaxThreads,
			10_000, MaxGoroutines)),
		choice(SettingScheduler, "whether the contenders are pinned threads, or goroutines as in a Go program",
			func(s *Settings) *Scheduler { return &s.Scheduler }, SchedulerThreads, SchedulerGoroutines).orDefault(),
		Setting{
			Name: SettingClusters, Summary: "how threads are grouped into clusters",
			Accepts: "auto, numa, socket, llc, a count, CPU lists such as 0-3/4-7, or a letter a thread " +
				"as in threads:AABB",
		}.bind(cyclic(func(s *Settings) *topology.Clusters { return &s.Clusters },
			text(topology.ParseClusters),
			topology.ClustersAuto, topology.ClustersNUMA, topology.ClustersSocket, topology.ClustersLLC,
			"1", "2", "4", "8")),
		choice(SettingPlace, "which CPU each thread is pinned to",
			func(s *Settings) *topology.Place { return &s.Place }, topology.Places()...),
		Setting{
			Name: SettingPatience, Sweeps: true, Summary: "the timeout: how long an attempt waits for the lock",
			Accepts: "none, 0 to try once, or a time up to 1m such as 15us",
		}.bind(ordered(func(s *Settings) *Patience { return &s.Patience },
			duration[Patience](0, time.Minute).or(Unlimited, off),
			Unlimited, 0, 200, 500, 1e3, 2e3, 5e3, 15e3, 50e3, 225e3, 1e6, 10e6)),
		Setting{Name: SettingHold, Sweeps: true, Summary: "time spent inside the lock", Accepts: busyworkAccepts}.
			bind(ordered(func(s *Settings) *time.Duration { return &s.Hold },
				duration[time.Duration](0, time.Second), busywork...)),
		Setting{
			Name: SettingThink, Sweeps: true, Summary: "time spent outside the lock, between acquisitions",
			Accepts: busyworkAccepts,
		}.bind(ordered(func(s *Settings) *time.Duration { return &s.Think },
			duration[time.Duration](0, time.Second), busywork...)),
		choice(SettingVary, "whether hold and think times are fixed, exponentially distributed, or as in the profile",
			func(s *Settings) *Vary { return &s.Vary }, VaryNone, VaryExp, VaryRecorded).orDefault(),
		Setting{
			Name: SettingSpike, Summary: "a long hold, and the share of attempts that make it, as writers",
			Accepts: "none, or a time up to 1s and a percentage, such as 50us@0.2%",
		}.bind(cyclic(func(s *Settings) *Spike { return &s.Spike },
			codec[Spike]{parseSpike, formatSpike}.or(Spike{}, off),
			Spike{}, Spike{10 * us, 0.01}, Spike{50 * us, 0.002}, Spike{ms, 0.0001})),
		Setting{
			Name: SettingRate, Sweeps: true, Summary: "requests that arrive each second, over all threads",
			Accepts: "none for as fast as possible, or 1 to 1G, such as 500k or 1.5M",
		}.bind(ordered(func(s *Settings) *ArrivalRate { return &s.ArrivalRate },
			rate(1, 1e9).or(0, off),
			0, 1e3, 2e3, 5e3, 10e3, 20e3, 50e3, 100e3, 200e3, 500e3, 1e6, 1.5e6, 2e6, 3e6, 5e6, 10e6, 20e6, 50e6)),
		Setting{
			Name: SettingLike, Summary: "a recorded lock to replay, which brings its own settings",
			Accepts: "none, a profile such as app.json, or one of its locks as in app.json:Cache.mu",
		}.bind(cyclic(func(s *Settings) *Like { return &s.Like },
			codec[Like]{parseLike, asText[Like]}.or("", off), "")),
		Setting{
			Name: SettingOutside, Sweeps: true, Summary: "a recorded call site whose work is moved out of the lock",
			Accepts: "none, a site such as cache.go:57, or a part of its work as in cache.go:57@50%",
		}.bind(cyclic(func(s *Settings) *Outside { return &s.Outside },
			codec[Outside]{parseOutside, asText[Outside]}.or("", off), "")),
		choice(SettingWorkload, "what the threads do", func(s *Settings) *Workload { return &s.Workload },
			workloadNames()...),
		Setting{
			Name: SettingReads, Sweeps: true, Summary: "percentage of attempts that only read",
			Accepts: "0 to 100, such as 90 or 99.9",
		}.bind(ladder(property[float64]{Settings.ReadPercent, (*Settings).SetReadPercent},
			decimal(units.ParsePercent, 100), 0, 10, 25, 50, 75, 90, 95, 99, 99.9, 100)),
		Setting{
			Name: SettingReaders, Summary: "threads that do nothing but read",
			Accepts: "0 to the number of threads",
		}.bind(ordered(func(s *Settings) *int { return &s.Readers },
			count(0, MaxGoroutines), 0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 63)),
		Setting{Name: SettingLines, Summary: "shared cache lines written inside the lock", Accepts: "1 to 4096"}.
			bind(ordered(func(s *Settings) *int { return &s.Lines }, count(1, 4096), 1, 2, 4, 8, 16, 32, 64, 256)),
		Setting{
			Name:    SettingStripes,
			Sweeps:  true,
			Summary: "locks that the data is split over; each attempt picks one at random",
			Accepts: "1 to 1024",
		}.bind(ordered(func(s *Settings) *int { return &s.Stripes }, count(1, 1024), 1, 2, 4, 8, 16, 32, 64, 256)),
		Setting{
			Name: SettingSkew, Sweeps: true, Summary: "how much the attempts favour hot keys, and so a few stripes",
			Accepts: "0 for evenly, or a Zipf exponent up to 10, such as 1.2",
		}.bind(ordered(func(s *Settings) *float64 { return &s.Skew },
			decimal(units.ParseDecimal, 10), 0, 0.5, 0.8, 1, 1.2, 1.5, 2, 3)),
		choice(SettingWait, "whether a waiter keeps its CPU or offers it to others",
			func(s *Settings) *Wait { return &s.Wait }, WaitSpin, WaitYield),
		Setting{Name: SettingCPUs, Summary: "the CPUs to use", Accepts: "all, a list such as 0-3,8, or recorded"}.
			bind(cyclic(func(s *Settings) *CPUList { return &s.CPUs }, text(parseCPUList), AllCPUs)),
		Setting{
			Name: SettingMachine, Summary: "real cores, or a simulated machine",
			Accepts: "real, the name of a simulated machine, or its file",
		}.bind(cyclic(func(s *Settings) *Machine { return &s.Machine }, text(parseMachine), Real)),
		Setting{Name: SettingSeed, Summary: "the random seed of a simulated run", Accepts: "a whole number from 0"}.
			bind(ordered(func(s *Settings) *int64 { return &s.Seed },
				number[int64](units.ParseCount, 0, 1<<53), 1, 2, 3, 4, 5, 6, 7, 8, 9)),
		Setting{
			Name: SettingDuration, Summary: "measured time of one round",
			Accepts: "a time from 1us to 1h, or auto: short rounds, or 120ms if repeat is given",
		}.bind(ordered(func(s *Settings) *time.Duration { return &s.Duration },
			duration[time.Duration](us, time.Hour).or(0, automatic),
			ms, 10*ms, 50*ms, 120*ms, 250*ms, 500*ms, time.Second)),
		Setting{
			Name: SettingRepeat, Summary: "rounds for each result",
			Accepts: "1 to 1000, or auto: until the ranking is clear, or 7 if duration is given",
		}.bind(ordered(func(s *Settings) *int { return &s.Repeat },
			count(1, 1000).or(0, automatic), 1, 3, 5, 7, 11, 21)),
	}
})

func parseCPUList(text string) (CPUList, error) {
	if word := CPUList(strings.ToLower(text)); word == AllCPUs || word == RecordedCPUs {
		return word, nil
	}
	set, err := topology.ParseCPUSet(text)
	return CPUList(set.String()), err
}

func parseMachine(text string) (Machine, error) {
	switch {
	case text == "":
		return "", errors.New("the name is empty")
	case strings.EqualFold(text, string(Real)):
		return Real, nil
	}
	return Machine(text), nil
}
