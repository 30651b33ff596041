package load

import (
	"maps"
	"slices"
)

// reach is all that some declarations may run or name. It errs on the side of too much.
type reach struct {
	*program
	reached map[*unit]bool
	order   []*unit
	// called has the names of the methods that may be called through an interface.
	called map[string]bool
	// waiting has the methods of reached types that are not called so far, by their names.
	waiting map[string][]*unit
	// stopsAtLibrary keeps the walk out of the standard packages.
	stopsAtLibrary bool
}

func (p *program) newReach() *reach {
	return &reach{program: p, reached: map[*unit]bool{}, called: map[string]bool{}, waiting: map[string][]*unit{}}
}

func (r *reach) add(units ...*unit) {
	for _, u := range units {
		if u == nil || r.reached[u] || r.stopsAtLibrary && !u.isUsers() {
			continue
		}
		r.reached[u] = true
		r.order = append(r.order, u)
		for _, object := range u.uses {
			r.add(r.units[object.Pos()])
		}
		r.call(u.calls...)
		for _, method := range r.methods[u.names[0].Pos()] {
			name := method.names[0].Name
			if r.called[name] || r.called[anyMethod] {
				r.add(method)
			} else {
				r.waiting[name] = append(r.waiting[name], method)
			}
		}
	}
}

// anyMethod stands for all names, for code whose calls cannot be seen.
const anyMethod = "*"

func (r *reach) call(names ...string) {
	for _, name := range names {
		if r.called[name] {
			continue
		}
		r.called[name] = true
		r.add(r.waiting[name]...)
		if name == anyMethod {
			r.call(slices.Sorted(maps.Keys(r.waiting))...)
		}
	}
}

func (u *unit) isUsers() bool { return u.owner.Origin == Own || u.owner.Origin == Dependency }

// reachOf returns all of the user's code that a unit may run, even through calls that cannot be seen.
func (p *program) reachOf(u *unit) *reach {
	alone := p.newReach()
	alone.stopsAtLibrary = u.isUsers()
	alone.add(u)
	alone.call(anyMethod)
	return alone
}

// addAffecting adds the units that may change what the reached code sees, and returns the others.
func (r *reach) addAffecting(units []*unit) []*unit {
	units = slices.Clone(units)
	alone := map[*unit]*reach{}
	for _, u := range units {
		alone[u] = r.reachOf(u)
	}
	for known := 0; known < len(r.order); {
		known = len(r.order)
		for _, u := range units {
			if !r.reached[u] && alone[u].affects(r) {
				r.add(u)
			}
		}
	}
	return slices.DeleteFunc(units, func(u *unit) bool { return r.reached[u] })
}

// affects reports whether some code may change what other code sees.
func (r *reach) affects(other *reach) bool {
	return slices.ContainsFunc(r.order, func(u *unit) bool {
		return u.isVariable() && other.reached[u] || u.changesTheProcess
	})
}
