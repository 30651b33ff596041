package remote

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"io"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/internal/version"
	"github.com/locklab/locklab/topology"
)

// An agent first writes a greeting, which any version can read. All that follows is gob: a
// hello, and then answers to calls.

const heartbeat = time.Second

type hello struct {
	Info    experiment.Host
	Machine topology.Machine
	Level   rebuild.Level // that the agent was compiled for
	JobCPUs int           // on the node, if the agent runs in a job of Slurm
}

// call is a message to an agent. With no ID it is a heartbeat, which is echoed.
type call struct {
	ID    uint64
	Job   *experiment.Job
	Probe bool // measure line costs between CPUs
	CPUs  topology.CPUSet
	Stop  bool // give up the call with this ID
	// Worker is the next part of the worker for a user's lock. Like a heartbeat, it has no ID.
	Worker *workerPart
	// Allotted says, in a heartbeat, that others may be waiting for these CPUs.
	Allotted bool
	// Stream has no ID either, and is not echoed.
	Stream *streamPart
}

// answer is a message from an agent. One with no Snapshot is the last to its call.
type answer struct {
	ID        uint64
	Snapshot  *experiment.Snapshot
	Round     experiment.Round
	Costs     experiment.LineCosts
	Failure   string
	OfTheLock bool            // the Failure is that of a user's lock
	Blamed    []usercode.Line // by such a Failure
	Stopped   bool
	Stream    *streamPart // belongs to no call
}

// build identifies a locklab binary.
type build struct {
	version string
	// fingerprint covers the messages and the catalog. It stands in where there is no code to
	// compare, since gob would silently drop a field that one side lacks.
	fingerprint string
	code        string // rebuild.Code
}

func thisBuild() build {
	sum := crc32.NewIEEE()
	for _, message := range []reflect.Type{
		reflect.TypeFor[hello](), reflect.TypeFor[call](), reflect.TypeFor[answer](),
	} {
		describeType(sum, message)
	}
	for _, entry := range locks.Catalog() {
		fmt.Fprintln(sum, entry.Name, entry.Knobs, entry.Events)
	}
	return build{strings.Join(strings.Fields(version.String()), "_"), fmt.Sprintf("%08x", sum.Sum32()), rebuild.Code()}
}

// describeType does not enter a struct again that it is already within.
func describeType(to io.Writer, t reflect.Type, within ...reflect.Type) {
	fmt.Fprintln(to, t.Kind())
	if slices.Contains(within, t) {
		return
	}
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		describeType(to, t.Elem(), within...)
	case reflect.Struct:
		for field := range t.Fields() {
			if field.IsExported() {
				fmt.Fprintln(to, field.Name)
				describeType(to, field.Type, append(within, t)...)
			}
		}
	}
}

func (b build) greeting() string {
	return strings.Join([]string{"locklab-" + string(topicAgent), b.version, b.fingerprint, b.code}, " ")
}

func greetedAs(rest string) build {
	fields := append(strings.Fields(rest), "", "", "")
	return build{fields[0], fields[1], fields[2]}
}

func (b build) worksWith(other build) bool {
	if b.code != "" && other.code != "" {
		return b.code == other.code
	}
	eitherIsDevel := b.version == "devel" || other.version == "devel"
	return b.fingerprint == other.fingerprint && (b.version == other.version || eitherIsDevel)
}

func (b build) String() string {
	return words.Line(fmt.Sprintf("%.100s (build %.8s)", b.version, cmp.Or(b.code, b.fingerprint)))
}
