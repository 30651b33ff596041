package process

import (
	"bytes"
	"errors"
	"os"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// Descendant is a process below this one, as it was when it was listed.
type Descendant struct {
	PID, Parent, Group int
	// Ended is true of a zombie.
	Ended bool
	began uint64 // tells it from a later process with the same PID
}

// AdoptOrphans makes this process the parent of every descendant that loses its own, so that none
// gets away. It must then call Reap.
func AdoptOrphans() error {
	const setChildSubreaper = 36
	if _, _, err := syscall.RawSyscall(syscall.SYS_PRCTL, setChildSubreaper, 1, 0); err != 0 {
		return err
	}
	return nil
}

// Descendants lists the children of this process, their children, and so on. Parents come first.
func Descendants() []Descendant {
	children := map[int][]Descendant{}
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil {
			if found, exists := describe(pid); exists {
				children[found.Parent] = append(children[found.Parent], found)
			}
		}
	}
	all := children[os.Getpid()]
	delete(children, os.Getpid())
	for i := 0; i < len(all); i++ {
		for _, child := range children[all[i].PID] {
			// One that is older had another parent, whose PID was used again during the listing.
			if child.began >= all[i].began {
				all = append(all, child)
			}
		}
		delete(children, all[i].PID)
	}
	return all
}

// HasEnded reports whether a child has ended, and does not reap it.
func HasEnded(child int) bool {
	found, exists := describe(child)
	return !exists || found.Ended
}

func describe(pid int) (found Descendant, exists bool) {
	// The places of these fields in /proc/PID/stat, after the name, which may hold anything.
	const state, parent, group, began = 0, 1, 2, 19
	text, _ := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat")
	fields := strings.Fields(string(text[bytes.LastIndexByte(text, ')')+1:]))
	if len(fields) <= began {
		return found, false
	}
	found = Descendant{PID: pid, Ended: fields[state] == "Z"}
	found.Parent, _ = strconv.Atoi(fields[parent])
	found.Group, _ = strconv.Atoi(fields[group])
	found.began, _ = strconv.ParseUint(fields[began], 10, 64)
	return found, true
}

// Signal sends a signal, unless the process is gone and another has its PID.
func (d Descendant) Signal(signal os.Signal) {
	handle, err := os.FindProcess(d.PID) // from here on it stands for one process
	if err != nil {
		return
	}
	if now, exists := describe(d.PID); exists && now.began == d.began {
		_ = handle.Signal(signal) // it may have ended by itself
	}
	_ = handle.Release()
}

// Reap calls ended for each child that has ended, and reports whether any child is left.
// It takes every child, so nothing else in the process may wait for one.
func Reap(ended func(pid int, status syscall.WaitStatus)) (anyLeft bool) {
	for {
		var status syscall.WaitStatus
		switch pid, err := syscall.Wait4(-1, &status, syscall.WNOHANG|syscall.WALL, nil); {
		case errors.Is(err, syscall.EINTR):
		case err != nil:
			return false
		case pid == 0:
			return true
		default:
			ended(pid, status)
		}
	}
}

// KillDescendants kills and reaps until no child is left. It gives up on one that will not die, such as
// one of another user's.
func KillDescendants(ended func(pid int, status syscall.WaitStatus)) {
	for pause := time.Millisecond; Reap(ended) && pause < 2*time.Second; pause += pause / 2 {
		for _, descendant := range Descendants() {
			descendant.Signal(os.Kill)
		}
		time.Sleep(pause)
	}
}
