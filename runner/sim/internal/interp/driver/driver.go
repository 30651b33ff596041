// Package driver writes the main function of a program that is interpreted: the loop in which a thread calls a lock,
// or else the call of a function.
package driver

import (
	"fmt"
	"strings"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/sim/internal/interp"
)

const functionDriver = `package %s

import locklabMachine %q

func locklabMain() {
	locklabMachine.Fork(nil)
	locklabMachine.Begin()
	LocklabRun()
}`

const lockDriver = `package %s

import (
	locklabMachine %q
	locklabUnsafe "unsafe"
	%s
)

func locklabMain() {
	lock := LocklabNew(locklabMachine.Threads(), %d)
	me := locklabMachine.Fork(locklabUnsafe.Pointer(lock))
	t := LocklabJoin(lock, me)
	for {
		call, key, weight := locklabMachine.Begin(), 0, 1
		%s
		switch call {
		%s
		default:
			t.Lock()
			locklabMachine.Inside(key, weight)
			t.Unlock()
		}
	}
}`

// mostWeights is how many different weights a semaphore is asked for: the lowest ones, and all its permits.
const mostWeights = 4

// For returns the file that drives a lock or a function.
func For(lock *usercode.Lock, purpose interp.Purpose) string {
	if lock.Function != "" {
		return fmt.Sprintf(functionDriver, usercode.Package, load.Machine)
	}
	const patience = "(locklabTime.Duration(locklabMachine.Patience()))"
	const impatient = "(locklabContext.LocklabImpatient(locklabMachine.Patience()))"
	checks := purpose.Checks()
	var cases strings.Builder
	for _, way := range []struct {
		has             bool
		call            interp.Call
		attempt, unlock string
	}{
		{lock.Timed && (!checks || !lock.TimedByContext), interp.CallTryLockFor, "TryLockFor" + patience, "Unlock"},
		{checks && lock.Tries, interp.CallTryLock, "TryLock()", "Unlock"},
		{checks && lock.Contexts, interp.CallLockContext, "LockContext" + impatient, "Unlock"},
		{checks && lock.TriesRead, interp.CallTryRLock, "TryRLock()", "RUnlock"},
		{checks && lock.TimedRead, interp.CallTryRLockFor, "TryRLockFor" + patience, "RUnlock"},
		{checks && lock.ContextRead, interp.CallRLockContext, "RLockContext" + impatient, "RUnlock"},
	} {
		if way.has {
			fmt.Fprintf(&cases, "case %d:\nif t.%s {\nlocklabMachine.Inside(key, weight)\nt.%s()\n"+
				"} else {\nlocklabMachine.GaveUp()\n}\n", way.call, way.attempt, way.unlock)
		}
	}
	if lock.Reads {
		fmt.Fprintf(&cases, "case %d:\nt.RLock()\nlocklabMachine.Inside(key, weight)\nt.RUnlock()\n", interp.CallRLock)
	}
	imports, permits, choices := "", 1, ""
	if strings.Contains(cases.String(), patience) {
		imports += "locklabTime \"time\"\n"
	}
	if strings.Contains(cases.String(), impatient) {
		imports += "locklabContext \"context\"\n"
	}
	if checks {
		permits, choices = max(lock.Permits, 1), choicesOf(lock)
	}
	return fmt.Sprintf(lockDriver, usercode.Package, load.Machine, imports, permits, choices, &cases)
}

// choicesOf writes the code that picks a call's key and weight.
func choicesOf(lock *usercode.Lock) (code string) {
	if lock.Keys > 1 {
		code += fmt.Sprintf("key = locklabMachine.Pick(%d, \"uses key number %%d\")\n", lock.Keys)
	}
	if lock.Weighted && lock.Permits > 1 {
		weights := min(lock.Permits, mostWeights)
		code += fmt.Sprintf("if weight = locklabMachine.Pick(%d, \"picks weight number %%d\") + 1; weight == %[1]d {\n"+
			"weight = %d\n}\n", weights, lock.Permits)
	}
	if code != "" {
		code += "t.Use(key, weight)"
	}
	return code
}
