//go:build stripes

package main

import (
	"container/heap"
	"math/rand/v2"
	"sync"
)

const stripes = 16

// Queue hands out the job that is due first in a random stripe, so the order of jobs is only approximate.
type Queue struct {
	stripes [stripes]stripe
}

type stripe struct {
	mu   sync.Mutex
	jobs jobHeap
	_    [64]byte // Stripes do not share a cache line.
}

// NewQueue returns a queue that already holds the given jobs.
func NewQueue(jobs []*Job) *Queue {
	q := new(Queue)
	for i, job := range jobs {
		heap.Push(&q.stripes[i%stripes].jobs, job)
	}
	return q
}

// Push adds a job.
func (q *Queue) Push(job *Job) {
	s := &q.stripes[rand.IntN(stripes)]
	s.mu.Lock()
	defer s.mu.Unlock()
	heap.Push(&s.jobs, job)
}

// Pop removes the next job. It returns nil if it finds every stripe empty.
func (q *Queue) Pop() *Job {
	first := rand.IntN(stripes)
	for i := range stripes {
		if job := q.stripes[(first+i)%stripes].pop(); job != nil {
			return job
		}
	}
	return nil
}

func (s *stripe) pop() *Job {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.jobs) == 0 {
		return nil
	}
	return heap.Pop(&s.jobs).(*Job)
}

// Len returns the number of waiting jobs.
func (q *Queue) Len() int {
	total := 0
	for i := range q.stripes {
		s := &q.stripes[i]
		s.mu.Lock()
		total += len(s.jobs)
		s.mu.Unlock()
	}
	return total
}
