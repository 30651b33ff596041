package worker

import (
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"time"

	"github.com/locklab/locklab/internal/system/process"
)

// The worker of a user's lock runs the user's init functions before any code of ours. They may print, read their
// input, parse flags or never return. So this worker gets no arguments, and the null device as its input and output.
// It talks to its parent through two more pipes, and the system ends it if the parent is gone.

// pipesVariable names the environment variable that has the numbers of those pipes.
const pipesVariable = "LOCKLAB_WORKER_PIPES"

// userLockMayRecover keeps a worker from using keepProcessor, under which every panic is fatal.
var userLockMayRecover bool

// ServeUserLock is the main function of the worker for a user's lock.
func ServeUserLock(mayRecover bool) {
	var requests, reports uintptr
	if _, err := fmt.Sscan(os.Getenv(pipesVariable), &requests, &reports); err != nil {
		log.Fatal("this program is for locklab to start")
	}
	userLockMayRecover = mayRecover
	os.Stderr = os.Stdout // so that only a crash is written to the parent
	log.SetOutput(io.Discard)
	serve(os.NewFile(requests, "requests"), os.NewFile(reports, "reports"))
}

func startUserWorker(req request, program string) (*child, error) {
	command := exec.Command(program)
	p := newChild(req, command)
	command.WaitDelay = time.Second // a process that the lock started may keep stderr open

	theirRequests, requests, requestsErr := os.Pipe()
	reports, theirReports, reportsErr := os.Pipe()
	defer theirRequests.Close()
	defer theirReports.Close()
	closePipes := func() {
		requests.Close()
		reports.Close()
	}
	var worker *process.Child
	err := errors.Join(requestsErr, reportsErr)
	if err == nil {
		err = sharePipes(command, theirRequests, theirReports)
	}
	if err == nil {
		worker, err = process.StartChild(command, process.ChildOptions{PrepareThread: req.confinement()})
	}
	if err != nil {
		closePipes()
		return nil, err
	}
	p.requests, p.reports, p.wait = gob.NewEncoder(requests), gob.NewDecoder(reports), worker.Wait
	p.kill = func() {
		worker.Kill()
		closePipes()
	}
	return p, nil
}

func sharePipes(command *exec.Cmd, requests, reports *os.File) error {
	in, inErr := process.Share(command, requests)
	out, outErr := process.Share(command, reports)
	command.Env = append(command.Env, fmt.Sprintf("%s=%d %d", pipesVariable, in, out))
	return errors.Join(inErr, outErr)
}
