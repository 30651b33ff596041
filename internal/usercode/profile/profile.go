// Package profile is what was recorded of a program's locks, as it is shown and saved. A profile is only
// data: nothing that reads one runs a command or opens a file that it names.
package profile

import (
	"cmp"
	"slices"
	"time"

	"github.com/locklab/locklab/runner/experiment"
)

// Format is the version of the JSON that a Profile is written in.
const Format = 1

// Profile is one recording of a program. A command that starts several programs, as go test does, gives one.
type Profile struct {
	Format  int             `json:"profile_format"`
	Host    experiment.Host `json:"host"`
	Command []string        `json:"command"`
	// Seconds is the time in which a recorded process ran. It leaves out the build.
	Seconds    float64 `json:"seconds"`
	GoVersion  string  `json:"go_version"` // that built the program
	Processors int     `json:"gomaxprocs"`
	Processes  int     `json:"processes"`
	CPUSeconds float64 `json:"cpu_seconds"` // that those processes used
	Race       bool    `json:"race"`        // the race detector was on, so all times are far too long
	Ending     Ending  `json:"ending"`
	ExitStatus *int    `json:"exit_status"` // nil while the program runs, and if locklab ended it
	Cost       Cost    `json:"cost"`
	// Locks are in the order of the time spent waiting for them.
	Locks []Lock `json:"locks"`
	// Doubts say, in sentences, what makes the recording incomplete.
	Doubts []string `json:"doubts"`
}

// Ending says how a recording ended.
type Ending string

// The endings.
const (
	Running     Ending = "running"
	Exited      Ending = "exited"
	Signalled   Ending = "signalled"
	TimeUp      Ending = "time-up"     // by --for
	Interrupted Ending = "interrupted" // by the user
	Lost        Ending = "lost"        // with the link to its host
)

// Cost is what recording took from the program.
type Cost struct {
	// Acquisition is the nanoseconds added to each one, and Sample those added to one that is timed.
	// The program measures both as it starts.
	Acquisition float64 `json:"acquisition_ns"`
	Sample      float64 `json:"sample_ns"`
	// Share estimates the throughput that the program lost. It is the sum of those over the program's CPU time,
	// and the share of the program's CPUs that locklab itself used.
	Share float64 `json:"share"`
}

// Kind is the type of a lock.
type Kind string

// The kinds. Each is also the name of that lock in the catalog.
const (
	Mutex   Kind = "mutex"
	RWMutex Kind = "rwmutex"
)

// Lock is all the mutexes that have one name in the source, such as a field of a type.
type Lock struct {
	Name string `json:"name"`
	Kind Kind   `json:"kind"`
	// IsOnce says that it is the mutex in a sync.Once.
	IsOnce bool `json:"once"`
	// Instances counts their addresses, up to MostInstances.
	Instances int `json:"instances"`
	// AtOnce is how many of them were in use at one time. Those that followed one another count as one.
	AtOnce int `json:"instances_at_once"`
	// Goroutines is the most that were using the lock at one time.
	Goroutines int     `json:"goroutines"`
	OpsPerSec  float64 `json:"ops_per_sec"`
	ReadShare  float64 `json:"read_share"`
	// HeldShare is the share of the time in which the busiest instance was held.
	HeldShare float64 `json:"held_share"`
	// ContendedShare is the share of the acquisitions that had to wait for another goroutine.
	ContendedShare float64 `json:"contended_share"`
	Hold           Times   `json:"hold_ns"`
	Wait           Times   `json:"wait_ns"`
	// WaitSeconds is the sum over all goroutines. It includes waits that had not ended.
	WaitSeconds  float64 `json:"wait_seconds"`
	Acquisitions uint64  `json:"acquisitions"`
	Samples      uint64  `json:"samples"` // acquisitions that were timed
	// HoldError is the standard error of the mean hold, as a share of it.
	HoldError float64 `json:"hold_error"`
	// BusySeconds is how long the lock was in use. It is less than the profile's Seconds if the lock served
	// one phase of the program.
	BusySeconds float64 `json:"busy_seconds"`
	// Jain is Jain's index of the goroutines' acquisitions. It is nil if goroutines came and went, or
	// there are too few samples to tell.
	Jain *float64 `json:"jain"`
	// PerGoroutine has the acquisitions that Jain is taken over, most first.
	PerGoroutine []uint64 `json:"per_goroutine"`
	Between      Between  `json:"between"`
	Rival        *Rival   `json:"rival"`
	// Sites are in the order of the time for which they held the lock.
	Sites []Site `json:"sites"`
	// Stuck are the goroutines that waited for a lock that nobody had released for StuckAfter, or that waited
	// when the program crashed, and those that they waited for.
	Stuck []Stuck `json:"stuck"`
	// Timeline is a short stretch of one instance. Each lane's thread is the number of a goroutine.
	Timeline *experiment.Timeline `json:"timeline"`
}

// MostInstances is where the count of a lock's instances stops.
const MostInstances = 4096

// StuckAfter is the wait from which a goroutine may be stuck.
const StuckAfter = 500 * time.Millisecond

// Rival is another lock that a lock's goroutines take. They cannot go faster than it allows.
type Rival struct {
	Name string `json:"name"`
	// HeldShare is the share of its time in use for which writers held it.
	HeldShare float64 `json:"held_share"`
}

// Times sums up holds or waits, in nanoseconds.
type Times struct {
	Mean float64 `json:"mean"`
	P50  float64 `json:"p50"`
	P99  float64 `json:"p99"`
	P999 float64 `json:"p999"`
	Max  float64 `json:"max"`
}

// Distribution has steps of rising length, whose shares add up to 1.
type Distribution []Step

// Step stands for the times of about one length, in nanoseconds.
type Step struct {
	Length float64 `json:"ns"`
	// Asleep is the part of a hold in which the goroutine slept or was blocked, and so needed no CPU.
	Asleep float64 `json:"asleep_ns,omitempty"`
	Share  float64 `json:"share"`
}

// Mean returns 0 for an empty distribution.
func (d Distribution) Mean() (nanoseconds float64) {
	for _, step := range d {
		nanoseconds += step.Length * step.Share
	}
	return nanoseconds
}

// Between is what a goroutine does from one release of the lock to its next request. It leaves out the time
// in which the goroutine waited for a CPU. The means are nanoseconds for each acquisition.
type Between struct {
	// Think is the time spent working. Thinks has its distribution, with that mean, and may be empty.
	Think  float64      `json:"think_ns"`
	Thinks Distribution `json:"thinks"`
	// Sleep is the time spent asleep, or blocked on anything but this lock.
	Sleep float64 `json:"sleep_ns"`
	// Inferred says that most goroutines took the lock too few times to be followed. Think and Sleep then
	// come from the program's CPU time and the lock's rate.
	Inferred bool `json:"inferred"`
}

// Site is one call of Lock or RLock in the source.
type Site struct {
	Site      string  `json:"site"` // the file's base name and the line, as in cache.go:57
	Function  string  `json:"function"`
	File      string  `json:"file"`
	Access    Access  `json:"access"`
	OpsPerSec float64 `json:"ops_per_sec"`
	Hold      Times   `json:"hold_ns"`
	Wait      Times   `json:"wait_ns"`
	// SyscallShare is the part of its holds that went to short system calls, such as writes to a file.
	SyscallShare float64 `json:"syscall_share"`
	// Holds and Waits leave out nothing but, in Holds, the time in which the holder waited for a CPU.
	Holds Distribution `json:"holds"`
	Waits Distribution `json:"waits"`
	// Source has the line of the call and those after it. It is empty if the file was not found.
	Source []string `json:"source"`
	Stacks []Stack  `json:"stacks"`
}

// Access says what a site does with the data that the lock guards.
type Access string

// The accesses. The last three are of a call of Lock, and are judged from the source.
const (
	Shared    Access = "shared" // it calls RLock
	OnlyReads Access = "only-reads"
	Unknown   Access = "unknown" // it writes on some paths only, or calls code that could not be followed
	Writes    Access = "writes"
)

// Stack is one way to a site, with its totals.
type Stack struct {
	Frames       []Frame `json:"frames"` // the site first
	Acquisitions float64 `json:"acquisitions"`
	Held         float64 `json:"held_ns"`
	Waited       float64 `json:"waited_ns"`
}

// Frame is one call.
type Frame struct {
	Function string `json:"function"`
	File     string `json:"file"`
	Line     int    `json:"line"`
}

// Stuck is some goroutines that hold the lock, or wait for it, at one site.
type Stuck struct {
	Site       string        `json:"site"`
	Holding    bool          `json:"holding"`
	Goroutines int           `json:"goroutines"`
	Longest    time.Duration `json:"longest_ns"`
}

// HeldShare is the sum of the site's holds over the time. Readers and instances can take it above 1.
func (s Site) HeldShare() float64 { return s.OpsPerSec * s.Hold.Mean / 1e9 }

// Busy returns the share of a profile's time in which the lock was in use. It is 1 if that is not known.
func (l Lock) Busy(p Profile) float64 {
	if l.BusySeconds <= 0 || l.BusySeconds >= p.Seconds {
		return 1
	}
	return l.BusySeconds / p.Seconds
}

// Waiting returns how many goroutines were waiting for the lock, on average over a profile's time.
func (l Lock) Waiting(p Profile) float64 {
	if l.WaitSeconds == 0 || p.Seconds == 0 {
		return l.OpsPerSec * l.Wait.Mean / 1e9
	}
	return l.WaitSeconds / p.Seconds
}

// ShareOfHolds returns a site's part of all the time for which the lock was held.
func (l Lock) ShareOfHolds(s Site) float64 {
	var all float64
	for _, other := range l.Sites {
		all += other.HeldShare()
	}
	if all == 0 {
		return 0
	}
	return s.HeldShare() / all
}

// ShareOfHoldsBy is ShareOfHolds for all the sites with an access.
func (l Lock) ShareOfHoldsBy(access Access) (share float64) {
	for _, s := range l.Sites {
		if s.Access == access {
			share += l.ShareOfHolds(s)
		}
	}
	return min(share, 1)
}

// InUse returns the number of instances that shared the lock's load.
func (l Lock) InUse() int { return max(cmp.Or(l.AtOnce, l.Instances), 1) }

// IsStuck reports whether goroutines had waited long for the lock when the profile was taken.
func (l Lock) IsStuck() bool {
	return slices.ContainsFunc(l.Stuck, func(s Stuck) bool { return s.Longest >= StuckAfter })
}

// FillsItsCPUs reports whether the program kept all its CPUs busy.
func (p Profile) FillsItsCPUs() bool {
	const nearlyAll = 0.85
	return p.CPUSeconds > nearlyAll*p.Seconds*float64(p.Processors)
}
