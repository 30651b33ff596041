package experiment

import (
	"time"

	"github.com/locklab/locklab/topology"
)

// Format is the version of the JSON that a Record is written in.
const Format = 1

// Record is a finished comparison, as it is shown and saved.
type Record struct {
	Format  int      `json:"format"`
	Host    Host     `json:"host"`
	Results []Result `json:"results"`
	// LeftOut counts results that an interrupted plan never began, and that Results lacks.
	LeftOut int `json:"left_out,omitempty"`
}

// Host says where, when and by what a Record was measured.
type Host struct {
	Name      string    `json:"name"`
	OS        string    `json:"os"`
	Arch      string    `json:"arch"`
	Kernel    string    `json:"kernel"`
	Model     string    `json:"model"`
	CPUs      int       `json:"cpus"`
	Cores     int       `json:"cores"`
	Sockets   int       `json:"sockets"`
	NUMANodes int       `json:"numa_nodes"`
	LLCGroups int       `json:"llc_groups"`
	GoVersion string    `json:"go_version"`
	Locklab   string    `json:"locklab_version"`
	Time      time.Time `json:"time"`
}

// Status is how a result ended.
type Status string

// The statuses.
const (
	StatusOK          Status = "ok"
	StatusViolated    Status = "violated"
	StatusStalled     Status = "stalled"
	StatusSkipped     Status = "skipped"
	StatusInterrupted Status = "interrupted"
	StatusFailed      Status = "failed" // the lock panicked, or never got to run
)

// Result is all the rounds of one Spec. Its OpsPerSec, Spread and Interval are those of
// Rounds, or of the first of States if the machine changed. The other figures are taken
// over all rounds together.
type Result struct {
	Spec
	// Name is the lock as the user wrote it, with only the knobs that were set.
	Name      string `json:"name"`
	Broken    bool   `json:"broken"`
	NoLock    bool   `json:"no_lock"` // it is of FamilyNoLock
	Simulated bool   `json:"simulated"`
	// ModelOf is the version of Go that the simulator's model stood in for, if the figures depend on that.
	ModelOf string `json:"model_of,omitempty"`
	// Replay is nil without Like.
	Replay *Replayed `json:"replay,omitempty"`
	Status Status    `json:"status"`
	Reason string    `json:"reason,omitempty"` // why it was skipped, or failed
	Figures
	Rounds []float64 `json:"rounds"`
	// RoundTails has each round's p99 response, if there is an arrival rate.
	RoundTails []float64 `json:"round_response_p99_ns,omitempty"`
	// Blocks has the block that each round ran in. It is nil if the lock ran in every block.
	Blocks []int `json:"blocks,omitempty"`
	// DiscardedRounds were measured again, because another program disturbed them.
	DiscardedRounds int `json:"discarded_rounds"`
	// LineCosts has, for each round, the nanoseconds that a cache line took between
	// two of its CPUs. It is nil if none was measured.
	LineCosts     []*float64 `json:"line_cost_ns"`
	StalledRounds *int       `json:"stalled_rounds"`
	// Spread is half the distance between the quartiles of Rounds, as a share of
	// their median.
	Spread *float64 `json:"spread"`
	// RoundJain is the median of each round's own Jain's index. It is far below Jain
	// if a different thread has the lock to itself in each round.
	RoundJain *float64  `json:"round_jain"`
	Interval  *Interval `json:"interval"`
	Rank      *int      `json:"rank"`
	Placing
	// States is nil unless the machine changed. The first is the one that decides the rank.
	States    []State         `json:"states"`
	Scott     *Scott          `json:"scott"`
	Placement []topology.Seat `json:"placement"`
	Warnings  []Warning       `json:"warnings"`
}

// Interval holds the true median of the rounds, with 95% confidence.
type Interval struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// Scott holds the estimates of Scott, 2002, for a lock with timeout that has more
// threads than CPUs. All are nanoseconds.
type Scott struct {
	Passing float64 `json:"t_a"` // from a run with a CPU for each thread and no timeout
	Loop    float64 `json:"t_l"` // from a run with one thread
	// Preempted is the time lost to preemption, for each critical section.
	Preempted *float64 `json:"t_x"`
	// TimingOut is a lower bound on the time it takes to give up. Below zero, as
	// when nearly all attempts succeed, it says nothing.
	TimingOut *float64 `json:"t_h"`
}

// Failed reports whether a lock that is catalogued as correct was seen to fail.
func (r Result) Failed() bool { return r.Status == StatusViolated && !r.Broken }

// MostlyStalled reports whether over half the rounds stalled, so that the median is
// not the speed of a running lock. It is what StatusStalled means, and it also holds for
// the results of earlier releases, which had that status only if every round stalled.
func (r Result) MostlyStalled() bool {
	switch {
	case r.Status == StatusStalled:
		return true
	case r.StalledRounds != nil:
		return *r.StalledRounds > len(r.Rounds)/2
	}
	// A result that was saved without the count.
	return r.OpsPerSec != nil && *r.OpsPerSec == 0
}

// BlockOf returns the block of the round at a place in Rounds. The rounds of one block
// ran right after each other, so they can be compared in pairs.
func (r Result) BlockOf(place int) int {
	if place < len(r.Blocks) {
		return r.Blocks[place]
	}
	return place
}

// IsComplete reports whether the result has all the rounds that it will get.
func (r Result) IsComplete() bool {
	if r.Status == StatusViolated && r.Reason == "" { // that status hides an interruption
		return len(r.Rounds) > 0 && r.BlockOf(len(r.Rounds)-1)+1 >= r.Repeat
	}
	return r.Status != StatusInterrupted
}
