package locks

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// storm has threads in two clusters contend, and give up often if they can.
func storm(s *subject) (*trial, error) {
	return crowd{threads: 7, clusters: []int{0, 1}, patience: 50 * time.Microsecond}.run(s)
}

func allGetIdleLock(handles []Handle) error {
	for range 3 {
		for _, h := range handles {
			if !h.(TimedHandle).TryLockFor(0) {
				return errors.New("zero patience failed on a free, idle lock")
			}
			h.Unlock()
		}
	}
	return nil
}

func checkZeroPatience(s *subject) error {
	_, handles := s.open(3)
	return s.alone(func() error { return allGetIdleLock(handles) })
}

func checkGivesUp(s *subject) error {
	lock, handles := s.open(2)
	holder, waiter := handles[0], handles[1].(TimedHandle)
	return s.alone(func() error {
		holder.Lock()
		// The longest comes first: on a slow machine only it shows an early return.
		for _, patience := range []time.Duration{time.Millisecond, time.Microsecond, 0, -time.Second} {
			start := mem.Now()
			if waiter.TryLockFor(patience) {
				return fmt.Errorf("patience %v got a held lock", patience)
			}
			due, end := mem.ThreadOf(waiter).MissedDeadline, mem.Now()
			switch {
			case end.Sub(start) < patience:
				return fmt.Errorf("patience %v gave up after %v", patience, end.Sub(start))
			case due < start.Add(max(patience, 0)) || due > end:
				return fmt.Errorf("patience %v did not record the deadline that it missed", patience)
			case !lock.IsLocked():
				return errors.New("IsLocked is false after a waiter gave up")
			}
		}
		holder.Unlock()
		if !waiter.TryLockFor(mem.Forever - 1) {
			return errors.New("ample patience failed on a free lock")
		}
		waiter.Unlock()
		return nil
	})
}

// checkDelayEndsAtDeadline makes every backoff as long as it can be.
func checkDelayEndsAtDeadline(s *subject) error {
	s.knobs = map[string]int64{}
	for _, knob := range s.Knobs {
		if strings.HasSuffix(knob.Name, "min") || strings.HasSuffix(knob.Name, "max") {
			s.knobs[knob.Name] = knob.Max
		} else if knob.Name == "slots" {
			s.knobs[knob.Name] = 1
		}
	}
	_, handles := s.open(2)
	return s.alone(func() error {
		handles[0].Lock()
		defer handles[0].Unlock()
		// A busy machine can make one attempt late, but hardly three in a row.
		var took time.Duration
		for range 3 {
			start := time.Now()
			handles[1].(TimedHandle).TryLockFor(100 * time.Microsecond)
			took = time.Since(start)
			if took < 50*time.Millisecond {
				return nil
			}
		}
		return fmt.Errorf("patience 100µs gave up only after %v", took)
	})
}

// checkStorm ends in a storm against a held lock, which leaves the most behind.
func checkStorm(s *subject) error {
	t, err := storm(s)
	if err != nil {
		return err
	}
	holder, waiters := t.handles[0], t.handles[1:]
	err = s.alone(func() error {
		defer holder.Lock()
		return allGetIdleLock(t.handles)
	})
	if err != nil {
		return fmt.Errorf("after a storm: %w", err)
	}
	err = s.contend(len(waiters), func(thread, round int) error {
		if waiters[thread].(TimedHandle).TryLockFor(time.Duration(round%8) * time.Microsecond) {
			return errors.New("exclusion broken: an attempt got a held lock")
		}
		return nil
	}, func(int) {})
	if err != nil {
		return err
	}
	return s.alone(func() error {
		holder.Unlock()
		if t.lock.IsLocked() {
			return errors.New("IsLocked is true after a storm and a release")
		}
		if err := allGetIdleLock(waiters); err != nil {
			return fmt.Errorf("after a storm on a held lock: %w", err)
		}
		return nodesBalance(t.handles)
	})
}

func checkNodes(s *subject) error {
	t, err := storm(s)
	if err != nil {
		return err
	}
	return s.alone(func() error {
		use(t.handles[0])
		if err := nodesBalance(t.handles); err != nil {
			return err
		}
		nodes := countNodes(t.handles)
		if has := nodes.kept+nodes.fresh+uint64(t.lock.OwnNodes()) > 0; has != s.Nodes {
			return fmt.Errorf("Nodes is %v, but it counts %+v and %d of its own", s.Nodes, nodes, t.lock.OwnNodes())
		}
		if !s.Nodes {
			return nil
		}
		// Some locks need no node for the holder or the first waiter.
		t.handles[0].Lock()
		served := lineUp(t.handles[1:])
		until(func() bool { return countNodes(t.handles).queued > 0 || s.stop.Load() })
		t.handles[0].Unlock()
		served()
		return nodesBalance(t.handles)
	})
}

type nodeCounts struct{ kept, fresh, discarded, queued, abandoned, cleared uint64 }

func countNodes(handles []Handle) (c nodeCounts) {
	for _, h := range handles {
		n := &mem.ThreadOf(h).Nodes
		c.kept += n.Kept.Load()
		c.fresh += n.Fresh.Load()
		c.discarded += n.Discarded.Load()
		c.queued += n.Queued.Load()
		c.abandoned += n.Abandoned.Load()
		c.cleared += n.Cleared.Load()
	}
	return c
}

// nodesBalance checks a lock that was last used by a thread alone.
func nodesBalance(handles []Handle) error {
	if c := countNodes(handles); c.queued != 0 || c.abandoned != c.cleared || c.fresh != c.discarded {
		return fmt.Errorf("the nodes do not balance: %+v", c)
	}
	for i, h := range handles {
		if n := pooledInUse(reflect.ValueOf(h).Elem()); n > 0 {
			return fmt.Errorf("%d nodes in the pool of thread %d were never freed", n, i)
		}
	}
	return nil
}

// pooledInUse finds the pools in a handle by their flags, whatever the node's type.
func pooledInUse(v reflect.Value) (n int) {
	switch {
	case v.Type() == reflect.TypeFor[*mem.InUse]():
		if (*mem.InUse)(v.UnsafePointer()).Load() {
			return 1
		}
	case v.Kind() == reflect.Struct:
		for _, field := range v.Fields() {
			n += pooledInUse(field)
		}
	case v.Kind() == reflect.Slice:
		for i := range v.Len() {
			n += pooledInUse(v.Index(i))
		}
	}
	return n
}
