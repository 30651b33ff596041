package experiment

import "time"

// ModelledGo is the version of Go whose scheduler, sync and channels the simulator models.
const ModelledGo = "go1.26"

// GoModel returns [ModelledGo] if the figures depend on the simulator's model of Go, and else "".
func (s Spec) GoModel() string {
	if s.Machine.Simulated() && (s.OnGoroutines() || s.usesGoLocks()) {
		return ModelledGo
	}
	return ""
}

// usesGoLocks reports whether the lock is one of Go's own, or a user's that is made of them.
func (s Spec) usesGoLocks() bool {
	return s.TakesLock() && (s.Entry().Native || s.Own != nil && s.Own.Sleeps)
}

// modelWarnings says which parts of a simulated run are a model of Go.
func (j Job) modelWarnings() (w warnings) {
	const fix = "real cores run Go's own"
	switch version := j.GoModel(); {
	case version == "":
	case j.OnGoroutines() && j.usesGoLocks() && j.Oversubscribed() && j.MeanHold() < time.Microsecond:
		w.add(WarnGoModel, SeverityCaution, 0, "Go's scheduler and locks are a model of "+version+
			", which has been off by up to 3.5× with so short a hold and more goroutines than CPUs",
			"confirm the order on real cores")
	case j.OnGoroutines():
		w.add(WarnGoModel, SeverityNote, 0, "Go's scheduler and locks are a model of "+version, fix)
	default:
		w.add(WarnGoModel, SeverityNote, 0, "Go's locks are a model of "+version+", and their waiters sleep as threads",
			"--goroutines also models Go's scheduler")
	}
	return w
}
