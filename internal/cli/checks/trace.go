package checks

import "github.com/locklab/locklab/runner/sim/explore"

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
	Steps     []explore.Event  `json:"steps"`
	End       explore.Picture  `json:"end"`
	Finding   *explore.Finding `json:"finding"`
}

// NewTraceJSON returns the schedule of a session, which may be that of a scene.
func NewTraceJSON(scene explore.Scene, session *explore.Session) TraceJSON {
	setup := session.Setup()
	j := TraceJSON{
		Lock:      setup.Lock.Lock,
		Knobs:     setup.Lock.Knobs,
		Program:   session.IsProgram(),
		Simulated: true,
		Threads:   setup.Threads,
		Clusters:  setup.Clusters,
		Schedule:  session.Schedule().String(),
		Steps:     session.Events(),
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
