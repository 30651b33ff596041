package worker

import (
	"runtime"
	"sync"
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// startGoroutines runs the contenders as a Go program would. The whole process is kept to the job's
// CPUs, and GOMAXPROCS is their number. So the reporter has no processor of its own, and is one more goroutine.
func (c *contenders) startGoroutines() error {
	// Joining here keeps the goroutines' stacks as small as a program's.
	for id := range c.job.Threads {
		if err := c.run.Join(id); err != nil {
			return err
		}
	}
	var waiting sync.WaitGroup
	waiting.Add(c.job.Threads)
	for id := range c.job.Threads {
		go func() {
			waiting.Done()
			<-c.start
			c.run.Work(id)
			c.resting.Add(1)
		}()
	}
	waiting.Wait()
	if c.job.HasRate() {
		go c.keepTimersPrompt()
	}
	c.expectTurnIn(0)
	close(c.start)
	return nil
}

// keepTimersPrompt keeps Go's scheduler awake. Once it has nothing to run it sleeps for whole milliseconds,
// and every request would start late by as much. This gives way to any goroutine that has work, and to
// any thread that the kernel has woken on the same CPU.
func (c *contenders) keepTimersPrompt() {
	for !c.allAre(&c.resting) {
		mem.YieldCPU()
		runtime.Gosched()
	}
}

// pause is how the reporter waits. Among goroutines it must give up its processor meanwhile.
func (c *contenders) pause(length time.Duration) {
	if !c.job.Roams() {
		mem.Nap(length)
		return
	}
	c.expectTurnIn(length)
	time.Sleep(length)
}

// expectTurnIn keeps the reporter from starving. Its timer puts it at the front of a run queue. But if it
// is preempted, it goes behind all the contenders, each of which may run for 10 ms. So they are told
// to give way once it is overdue.
func (c *contenders) expectTurnIn(length time.Duration) {
	const overdue = 25 * time.Millisecond
	c.run.GiveWayFrom(mem.Now().Add(length + overdue + time.Duration(c.job.Threads)*time.Microsecond))
}
