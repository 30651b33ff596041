package verify

import (
	"fmt"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/explore/internal/picture"
)

// staleRead tells of the first step in which a thread reads a pointer in its own node that another thread set
// during an earlier turn, as in an MCS lock that does not clear its link. It is "" if there is none.
func staleRead(session *picture.Session) string {
	type write struct{ step, thread int }
	schedule := session.Schedule()
	defer session.GoTo(len(schedule))
	began, links := map[int]int{}, map[*model.Cell]write{}
	for i, step := range schedule {
		number, t := i+1, step.Thread
		session.GoTo(number)
		switch r := picture.MomentOf(session, t).Last; {
		case r.Kind == model.AskBegin:
			began[t] = number
		case r.Kind != model.AskAccess || r.Cell.Kind != model.WordPointer:
		case r.Op.Writes() && r.Value == 0:
			delete(links, r.Cell)
		case r.Op.Writes():
			links[r.Cell] = write{number, t}
		default:
			set, isSet := links[r.Cell]
			isOwn := r.Cell.Block.Name == model.OwnedName(t, 1)
			if isSet && isOwn && set.thread != t && set.step < began[t] {
				return fmt.Sprintf("In step %d, %s reads a stale %s, left from step %d in its previous turn. "+
					"A thread passes the same node each time, so clear %s before the node joins the queue again",
					number, model.ThreadName(t), r.Cell.FullName(), set.step, r.Cell.Name)
			}
		}
	}
	return ""
}

// copiesTheLock reports whether the very call of a method, before any of its lines, reads a word of the lock.
func copiesTheLock(session *picture.Session) bool {
	schedule := session.Schedule()
	defer session.GoTo(len(schedule))
	for i, step := range schedule {
		session.GoTo(i + 1)
		r := picture.MomentOf(session, step.Thread).Last
		if r.IsPlain() && !r.Op.Writes() && r.Site.Position().File == "" && r.Cell.Block.Name == "" {
			return true
		}
	}
	return false
}
