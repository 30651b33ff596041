package conduct

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/locklab/locklab/runner/sim/internal/interp"
)

// queue is what happened when threads came one after another to a held lock, and then each had its turn.
type queue struct {
	*machine
	came, entered []*thread
	// watched has the look by which each waiter learnt that its turn had come.
	watched map[*thread]access
}

// arrivals are orders in which six threads come. Each thread has different places in them, and different
// threads ahead, which shows what the word that it watches depends on.
var arrivals = [][]int{{0, 1, 2, 3, 4, 5}, {5, 4, 3, 2, 1, 0}, {1, 3, 5, 0, 2, 4}}

func (o *observer) playQueues() ([]queue, error) {
	if o.queues != nil {
		return o.queues, nil
	}
	var all []queue
	for _, order := range arrivals {
		q, err := o.playQueue(order, nobody)
		if err != nil {
			return nil, err
		}
		all = append(all, q)
	}
	o.queues = all
	return all, nil
}

// nobody is in the holder's place, from which no thread gives up.
const nobody = 0

// shortPatience outlasts the coming of all the threads.
const shortPatience = 100 * time.Hour

// playQueue has the thread at one place give up once all have come. It is then left out of the result.
func (o *observer) playQueue(order []int, givesUp int) (queue, error) {
	m, err := o.startLock(len(order))
	if err != nil {
		return queue{}, err
	}
	q := queue{machine: m, watched: map[*thread]access{}}
	for _, number := range order {
		q.came = append(q.came, m.threads[number])
	}
	holder, waiters := q.came[0], slices.Clone(q.came[1:])
	m.enter(holder)
	if givesUp != nobody {
		q.came[givesUp].patience = shortPatience
	}
	looks := map[*thread][]access{}
	for _, t := range waiters {
		looks[t] = m.settle(t)
	}
	if givesUp != nobody {
		m.clock += shortPatience
		m.try(q.came[givesUp])
		q.came = slices.Delete(q.came, givesUp, givesUp+1)
		waiters = slices.Clone(q.came[1:])
	}
	q.entered = []*thread{holder}
	for queuedAt := len(m.log); len(waiters) > 0; {
		m.leave(holder)
		if holder = m.admit(waiters); m.err != nil {
			return q, m.err
		}
		q.entered = append(q.entered, holder)
		q.noteWatched(holder, looks[holder], m.log[queuedAt:])
		waiters = slices.DeleteFunc(waiters, (*thread).isInside)
	}
	m.leave(holder)
	return q, m.err
}

// settle has a thread come to the held lock, and returns the looks that it then keeps making.
func (m *machine) settle(t *thread) []access {
	made := m.try(t)
	if t.next.Kind == interp.Await {
		return []access{{by: t, address: t.next.Address, at: t.next.Site.Line()}}
	}
	return laterHalf(made)
}

// admit returns the waiter that gets the free lock, when the last to have come has the first try.
func (m *machine) admit(waiters []*thread) *thread {
	const passes = 3 // a waiter may need steps of the others before it can enter
	for range passes {
		for _, t := range slices.Backward(waiters) {
			if m.try(t); t.isInside() {
				return t
			}
		}
	}
	m.keep(errors.New("no waiter got the free lock within the steps that the rules follow"))
	return nil
}

// noteWatched finds, among a waiter's looks, the word that another thread changed last.
func (q queue) noteWatched(t *thread, looks, since []access) {
	for _, a := range slices.Backward(since) {
		if a.by == t || !a.changed {
			continue
		}
		if i := slices.IndexFunc(looks, func(look access) bool { return look.address == a.address }); i >= 0 {
			q.watched[t] = looks[i]
			return
		}
	}
}

func (o *observer) servesInOrder() error {
	queues, err := o.playQueues()
	for _, q := range queues {
		if overtaking := q.overtaking(); overtaking != "" {
			return breach{text: overtaking}
		}
	}
	if err != nil || !o.Timed {
		return err
	}
	const inTheMiddle = 2
	q, err := o.playQueue(arrivals[0], inTheMiddle)
	if overtaking := q.overtaking(); overtaking != "" {
		return breach{text: "after a thread between them had given up, " + overtaking}
	}
	return err
}

// overtaking tells of the first thread that entered out of turn, or is "".
func (q queue) overtaking() string {
	for i, t := range q.entered {
		if t != q.came[i] {
			return fmt.Sprintf("thread %v got in before thread %v, which was already waiting when %[1]v came",
				t, q.came[i])
		}
	}
	return ""
}

// pattern is what decides the word that a waiter watches.
type pattern uint8

const (
	noPattern pattern = iota
	oneWord
	nextSlot
	nodeAhead
	ownNode
)

// patternWords has, for each pattern, what a lock with it was seen to do, and what one without it should do.
var patternWords = map[pattern]struct{ seen, wanted string }{
	noPattern: {seen: "its waiters choose their words in different ways, and the first watches %s at %v"},
	oneWord:   {"all its waiters watch one word, %s, at %v", "here they should all watch the same word"},
	nextSlot: {
		"each waiter watches %s at %v, in a slot that depends only on its place in the queue",
		"here each should take the next slot of an array, and watch that",
	},
	nodeAhead: {
		"each waiter watches %s at %v, in memory that the thread ahead of it brought",
		"here each should watch the node of the thread ahead",
	},
	ownNode: {
		"each waiter watches %s at %v, in memory of its own",
		"here each should watch its own node, and be told by the thread ahead",
	},
}

func watching(wanted pattern) func(*observer) error {
	return func(o *observer) error {
		queues, err := o.playQueues()
		if err != nil {
			return err
		}
		for _, q := range queues {
			if len(q.watched) < len(q.came)-1 {
				return errors.New("a waiter got in, although nobody had changed a word that it kept looking at")
			}
		}
		seen := patternOf(queues)
		if seen == wanted {
			return nil
		}
		first := queues[0]
		look := first.watched[first.came[1]]
		return breachAt(look.at, patternWords[seen].seen+"; %s",
			first.nameOf(look.address), look.at, patternWords[wanted].wanted)
	}
}

func patternOf(queues []queue) pattern {
	switch {
	case follows(queues, func(queue, int) int { return 0 }):
		return oneWord
	case follows(queues, func(_ queue, place int) int { return place }):
		return nextSlot
	case follows(queues, func(q queue, place int) int { return q.came[place-1].number }):
		return nodeAhead
	case follows(queues, func(q queue, place int) int { return q.came[place].number }):
		return ownNode
	}
	return noPattern
}

// follows reports whether two waiters, in any of the queues, watch the same word just when they have the same key.
func follows(queues []queue, keyOf func(q queue, place int) int) bool {
	words, keys := map[int]word{}, map[word]int{}
	for _, q := range queues {
		for place := 1; place < len(q.came); place++ {
			key, watched := keyOf(q, place), q.wordAt(q.watched[q.came[place]].address)
			if other, known := words[key]; known && other != watched {
				return false
			}
			if other, known := keys[watched]; known && other != key {
				return false
			}
			words[key], keys[watched] = watched, key
		}
	}
	return true
}
