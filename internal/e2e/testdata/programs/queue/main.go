// Queue is the work queue of a crawler. Two workers take the most urgent page, check it, and schedule its next visit.
package main

import (
	"hash/fnv"
	"math/rand/v2"
	"strconv"

	"programs/load"
)

const pages = 10_000

type Job struct {
	URL string
	Due int64
}

// jobHeap implements heap.Interface, with the earliest job first.
type jobHeap []*Job

func (h jobHeap) Len() int           { return len(h) }
func (h jobHeap) Less(i, j int) bool { return h[i].Due < h[j].Due }
func (h jobHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *jobHeap) Push(job any)      { *h = append(*h, job.(*Job)) }

func (h *jobHeap) Pop() any {
	last := len(*h) - 1
	job := (*h)[last]
	*h = (*h)[:last]
	return job
}

// visit fingerprints the page and returns the job for its next visit.
func visit(job *Job, body []byte) *Job {
	fingerprint := fnv.New64a()
	fingerprint.Write(strconv.AppendInt([]byte(job.URL), job.Due, 10))
	fingerprint.Write(body)
	return &Job{URL: job.URL, Due: job.Due + 1 + int64(fingerprint.Sum64()%pages)}
}

func main() {
	jobs := make([]*Job, pages)
	for i := range jobs {
		jobs[i] = &Job{URL: "/articles/" + strconv.Itoa(i), Due: rand.Int64N(pages)}
	}
	queue := NewQueue(jobs)

	load.Run(2, func(int) func() {
		body := make([]byte, 512)
		return func() {
			if job := queue.Pop(); job != nil {
				queue.Push(visit(job, body[:64+rand.IntN(len(body)-64)]))
			}
			// A progress report now and then reads the length.
			if rand.IntN(1000) == 0 && queue.Len() == 0 {
				panic("the jobs were lost")
			}
		}
	})
}
