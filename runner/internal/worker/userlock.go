package worker

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/native"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/workload"
)

// userLock returns the user's lock that the request runs on real cores, if there is one.
func (req request) userLock() *usercode.Lock {
	if req.Job == nil || !req.Job.NeedsCompiling() {
		return nil
	}
	return req.Job.Own
}

var (
	causeOfCrash = regexp.MustCompile(`(?m)^(?:(?:panic|fatal error): )+(.*)`)
	userFrame    = regexp.MustCompile(`(?m)^\t.*` + native.UserFolder + `(.*):(\d+)`)
	// faultOfLock matches the crashes that any program would have had.
	faultOfLock = regexp.MustCompile(`(?m)^panic: |^(?:fatal error: )+` +
		`(?:unexpected signal|fault|panic |concurrent map|sync: |stack overflow|all goroutines are asleep)`)
)

// schedulerUsers has the native.Name of each lock that crashed or hung while its threads were kept from Go's
// scheduler. A lock that seems only to spin is kept from it, as the catalog's are. But almost any call into the runtime
// may block at times, and no reading of the source is sure to see that. So such a round is run again with the
// scheduler, as are all later ones, and only a failure there is blamed on the lock.
var schedulerUsers sync.Map

// keepsUserLockFromScheduler reports whether the request is to run a user's lock under keepProcessor.
func (req request) keepsUserLockFromScheduler() bool {
	return req.userLock() != nil && !maySleep(*req.Job) && !req.UsesScheduler
}

// mayLackScheduler reports whether keepProcessor may have caused a crash. The lock's own fault must not be
// tried again, since it may be too rare to come twice.
func mayLackScheduler(lastWords string) bool {
	return causeOfCrash.MatchString(lastWords) && !faultOfLock.MatchString(lastWords)
}

// userCrash finds the user's line in the last words of a worker. It is nil if none is there.
func (req request) userCrash(lastWords string) error {
	lock, cause := req.userLock(), causeOfCrash.FindStringSubmatch(lastWords)
	if lock == nil || cause == nil {
		return nil
	}
	what, _, _ := strings.Cut(cause[1], "panic: ") // under keepProcessor, two threads may print at once
	if strings.Contains(what, "unexpected signal") {
		what = "nil pointer dereference" // which a thread that is kept from Go's scheduler cannot report
	}
	at := userFrame.FindStringSubmatch(lastWords)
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
