package worker

import (
	"fmt"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/workload"
	"github.com/locklab/locklab/topology"
)

// userLock returns the user's lock that the request runs on real cores, if there is one.
func (req request) userLock() *usercode.Lock {
	if req.Job == nil || !req.Job.NeedsCompiling() {
		return nil
	}
	return req.Job.Own
}

var causeOfCrash = regexp.MustCompile(`(?m)^(?:(?:panic|fatal error): )+(.*)`)

// userCrash finds the user's line in the last words of a worker. It is nil if none is there.
func (req request) userCrash(lastWords string) error {
	lock, cause := req.userLock(), causeOfCrash.FindStringSubmatch(lastWords)
	if lock == nil || cause == nil {
		return nil
	}
	what := cause[1]
	if strings.Contains(what, "unexpected signal") {
		what = "nil pointer dereference" // which a thread that is kept from Go's scheduler cannot report
	}
	var names []string
	for _, file := range lock.Files {
		names = append(names, regexp.QuoteMeta(words.Line(file.Name)))
	}
	at := regexp.MustCompile(`[\t/](` + strings.Join(names, "|") + `):(\d+)`).FindStringSubmatch(lastWords)
	if at == nil {
		return nil
	}
	if strings.Contains(what, "out of range") && lock.MaxThreads == 0 && req.Job.Threads > 2 {
		what += ". If the lock is for two threads only, add: const MaxThreads = 2"
	}
	line := usercode.Line{File: at[1]}
	line.Number, _ = strconv.Atoi(at[2]) // those are digits
	message := fmt.Sprintf("%s:%d panics: %s", line.File, line.Number, words.Line(what))
	return usercode.Blame(usercode.Failure(message), line)
}

// newRun makes the lock and its workload. A user's constructor may never return, so it has a time limit.
func newRun(job experiment.Job) (*workload.Run, error) {
	if job.Kind().Tested {
		return workload.New(job)
	}
	const limit = 3 * time.Second
	var run *workload.Run
	made := make(chan error, 1)
	go func() {
		var err error
		run, err = workload.New(job)
		made <- err
	}()
	select {
	case err := <-made:
		return run, err
	case <-time.After(limit):
		return nil, fmt.Errorf("the constructor, %s, did not return within %v", job.Own.Inferred[0], limit)
	}
}

// startOn starts a process that keeps to some CPUs, where the system lets it inherit that.
func startOn(cpus topology.CPUSet, command *exec.Cmd) error {
	started := make(chan error)
	go func() {
		runtime.LockOSThread()     // for good, so that the thread ends here
		_ = topology.Confine(cpus) // the result claims no CPUs
		started <- command.Start()
	}()
	return <-started
}
