//go:build swap

package main

import (
	"container/heap"
	"sync"
)

// Queue hands out the job that is due first.
type Queue struct {
	mu   sync.RWMutex
	jobs jobHeap
}

// NewQueue returns a queue that already holds the given jobs.
func NewQueue(jobs []*Job) *Queue {
	q := &Queue{jobs: jobs}
	heap.Init(&q.jobs)
	return q
}

// Push adds a job.
func (q *Queue) Push(job *Job) {
	q.mu.Lock()
	defer q.mu.Unlock()
	heap.Push(&q.jobs, job)
}

// Pop removes the next job. It returns nil if the queue is empty.
func (q *Queue) Pop() *Job {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.jobs) == 0 {
		return nil
	}
	return heap.Pop(&q.jobs).(*Job)
}

// Len returns the number of waiting jobs.
func (q *Queue) Len() int {
	q.mu.RLock()
	defer q.mu.RUnlock()
	return len(q.jobs)
}
