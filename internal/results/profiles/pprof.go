package profiles

import (
	"bytes"
	"math"
	"strconv"
	"strings"

	pprof "github.com/google/pprof/profile"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode/profile"
)

// writePprof has a sample for each stack, labelled with its lock. Every frame has its name and line, so
// pprof needs no binary.
func writePprof(p profile.Profile) ([]byte, error) {
	export := pprofExport{
		Profile: &pprof.Profile{
			SampleType: []*pprof.ValueType{
				{Type: "acquisitions", Unit: "count"},
				{Type: "wait", Unit: "nanoseconds"},
				{Type: "hold", Unit: "nanoseconds"},
			},
			DefaultSampleType: "hold",
			PeriodType:        &pprof.ValueType{Type: "acquisitions", Unit: "count"},
			Period:            1,
			DurationNanos:     whole(p.Seconds * 1e9),
			Mapping:           []*pprof.Mapping{{ID: 1, HasFunctions: true, HasFilenames: true, HasLineNumbers: true}},
		},
		locations: map[profile.Frame]*pprof.Location{},
		functions: map[profile.Frame]*pprof.Function{},
	}
	if !p.Host.Time.IsZero() {
		export.TimeNanos = p.Host.Time.UnixNano()
	}
	for _, l := range p.Locks {
		for _, site := range l.Sites {
			for _, stack := range stacksOf(site, p.Seconds) {
				export.add(l, stack)
			}
		}
	}
	var out bytes.Buffer
	err := export.Write(&out)
	return out.Bytes(), err
}

func whole(x float64) int64 { return int64(math.Round(min(x, 1e18))) }

// stacksOf makes one of the site itself, if it has none.
func stacksOf(s profile.Site, seconds float64) []profile.Stack {
	if len(s.Stacks) > 0 {
		return s.Stacks
	}
	file, number, _ := strings.Cut(s.Site, ":")
	line, _ := strconv.Atoi(number) // 0 is no line
	calls := s.OpsPerSec * seconds
	return []profile.Stack{{
		Frames:       []profile.Frame{{Function: s.Function, File: file, Line: line}},
		Acquisitions: calls, Held: calls * s.Hold.Mean, Waited: calls * s.Wait.Mean,
	}}
}

type pprofExport struct {
	*pprof.Profile
	locations map[profile.Frame]*pprof.Location
	functions map[profile.Frame]*pprof.Function // by a frame with no line
}

func (e pprofExport) add(l profile.Lock, stack profile.Stack) {
	sample := &pprof.Sample{
		Value: []int64{whole(stack.Acquisitions), whole(stack.Waited), whole(stack.Held)},
		Label: map[string][]string{"lock": {words.Line(l.Name)}},
	}
	for _, frame := range stack.Frames {
		sample.Location = append(sample.Location, e.location(frame))
	}
	e.Sample = append(e.Sample, sample)
}

func (e pprofExport) location(frame profile.Frame) *pprof.Location {
	if e.locations[frame] == nil {
		e.locations[frame] = &pprof.Location{
			ID: uint64(len(e.Location) + 1), Mapping: e.Mapping[0],
			Line: []pprof.Line{{Function: e.function(frame), Line: int64(frame.Line)}},
		}
		e.Location = append(e.Location, e.locations[frame])
	}
	return e.locations[frame]
}

func (e pprofExport) function(frame profile.Frame) *pprof.Function {
	frame.Line = 0
	if e.functions[frame] == nil {
		e.functions[frame] = &pprof.Function{
			ID: uint64(len(e.Function) + 1), Name: words.Line(frame.Function), Filename: words.Line(frame.File),
		}
		e.Function = append(e.Function, e.functions[frame])
	}
	return e.functions[frame]
}
