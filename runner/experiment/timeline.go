package experiment

import "time"

// Timeline is what each thread did during a short stretch of a run. Times count from
// the start of that stretch.
type Timeline struct {
	Lock      string        `json:"lock"`
	Simulated bool          `json:"simulated"`
	Length    time.Duration `json:"length_ns"`
	// Timestamp is what reading the clock cost. An attempt reads it three times.
	Timestamp time.Duration `json:"timestamp_ns"`
	Threads   []Lane        `json:"threads"`
}

// Lane is one thread's spans, in the order of their starts. Thinking is the gap between
// them, and only one that is off its CPU may lie over another.
type Lane struct {
	Thread  int    `json:"thread"`
	Cluster int    `json:"cluster"`
	Spans   []Span `json:"spans"`
}

// Span is a stretch of one thread's time.
type Span struct {
	State SpanState     `json:"state"`
	From  time.Duration `json:"from_ns"`
	To    time.Duration `json:"to_ns"`
	// Earlier is how long it had lasted when the timeline began.
	Earlier time.Duration `json:"earlier_ns,omitempty"`
	// Unended says that it went on after the timeline's end.
	Unended bool `json:"unended,omitempty"`
	// HandedOver marks a hold that Go's mutex kept for the thread, in starvation mode. Only a simulation knows that.
	HandedOver bool `json:"handed_over,omitempty"`
}

// SpanState is what a thread is doing.
type SpanState string

// The states.
const (
	SpanWaits  SpanState = "waits"
	SpanHolds  SpanState = "holds"
	SpanReads  SpanState = "reads"
	SpanGaveUp SpanState = "gave-up" // a wait that ended so
	SpanOffCPU SpanState = "off-cpu"
)
