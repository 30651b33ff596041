package checks

import (
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/runner/sim/explore"
)

// TraceJSON is what trace prints as JSON.
type TraceJSON struct {
	Lock      string           `json:"lock"`
	Knobs     map[string]int64 `json:"knobs"`
	Program   bool             `json:"program"` // a scene's small program, and no lock of the catalog
	Scene     *string          `json:"scene"`
	Simulated bool             `json:"simulated"`
	Threads   int              `json:"threads"`
	Rounds    *int             `json:"rounds"`
	Clusters  int              `json:"clusters"`
	Schedule  string           `json:"schedule"`
	Steps     []TraceStep      `json:"steps"`
	End       explore.Picture  `json:"end"`
	Finding   *explore.Finding `json:"finding"`
}

// TraceStep is a step, with the caches after it if those were asked for.
type TraceStep struct {
	explore.Event
	*explore.Caches
}

func traceSteps(session *explore.Session, withCaches bool) []TraceStep {
	steps := []TraceStep{}
	for _, e := range session.Events() { // which ends at the present step again
		step := TraceStep{Event: e}
		if withCaches {
			session.GoTo(e.Number)
			step.Caches = new(session.Caches())
		}
		steps = append(steps, step)
	}
	return steps
}

// NewTraceJSON returns the schedule of a session, which may be that of a scene.
func NewTraceJSON(scene explore.Scene, session *explore.Session, withCaches bool) TraceJSON {
	setup := session.Setup()
	j := TraceJSON{
		Lock:      setup.Lock.Lock,
		Knobs:     setup.Lock.Knobs,
		Program:   session.IsProgram(),
		Simulated: true,
		Threads:   setup.Threads,
		Clusters:  setup.Clusters,
		Schedule:  session.Schedule().String(),
		Steps:     traceSteps(session, withCaches),
		End:       session.Picture(),
		Finding:   session.Finding(),
	}
	if scene.Name != "" {
		j.Scene = &scene.Name
	}
	if setup.Rounds != 0 {
		j.Rounds = &setup.Rounds
	}
	return j
}

// SceneNames lists the ready-made schedules.
func SceneNames() (names []string) {
	for _, scene := range explore.Scenes() {
		names = append(names, scene.Name)
	}
	return names
}

// SceneList is what trace --list prints as JSON.
type SceneList struct {
	Scenes []listedScene `json:"scenes"`
}

type listedScene struct {
	Name  string `json:"name"`
	Title string `json:"title"`
	Lock  string `json:"lock"`
}

// ListScenes returns the ready-made schedules, as JSON and as a table.
func ListScenes() (list SceneList, table *doc.Table) {
	table = doc.Definitions()
	for _, scene := range explore.Scenes() {
		list.Scenes = append(list.Scenes, listedScene{scene.Name, scene.Title, scene.Setup.Lock.Lock})
		table.Add(doc.Cell{Text: scene.Name}, doc.Cell{Text: scene.Title})
	}
	return list, table
}
