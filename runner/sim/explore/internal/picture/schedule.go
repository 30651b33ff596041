package picture

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// Action is what a Step has its thread do. Its value is its letter in a schedule.
type Action string

// The actions.
const (
	Next    Action = ""  // take the next step; a store goes straight to memory
	Buffer  Action = "b" // make the next store, but leave it in the store buffer
	Flush   Action = "f" // let the oldest store in the buffer reach memory
	Timeout Action = "t" // go on to the next look at the clock, and find the time up
	Go      Action = "g" // go on until it spins, sleeps, holds the lock or is out of it
	Draw    Action = "d" // make the random draw come out as Step.Value
	Lock    Action = "l" // begin an attempt that cannot time out
	Read    Action = "r" // begin an attempt to read
	Nest    Action = "n" // begin an attempt that takes the lock again while inside

	zero  Action = "z" // begin an attempt with no patience
	tryIt Action = "y" // begin with TryLock
	quit  Action = "q" // make no more attempts
	spin  Action = "s" // go round a counted loop, alone, until it ends
	moves Action = "m" // in a function, make only Step.Value plain accesses

	withContext     Action = "c" // begin with LockContext
	tryRead         Action = "u" // begin with TryRLock
	timedRead       Action = "v" // begin with TryRLockFor
	readWithContext Action = "w" // begin with RLockContext
)

// Step is one entry of a Schedule.
type Step struct {
	Thread int // 0 is A
	Action Action
	Value  int
}

func (s Step) String() string {
	if s.Action == Draw || s.Action == moves {
		return model.ThreadName(s.Thread) + string(s.Action) + strconv.Itoa(s.Value)
	}
	return model.ThreadName(s.Thread) + string(s.Action)
}

// Schedule says which thread moves when.
type Schedule []Step

// MaxSteps bounds the steps of a schedule or a Session.
const MaxSteps = 5000

// String writes the schedule as ParseSchedule reads it, such as A3,B2,Bt.
func (s Schedule) String() string {
	var parts []string
	for i := 0; i < len(s); {
		part, run := s[i].String(), 1
		for s[i].Action == Next && i+run < len(s) && s[i+run] == s[i] {
			run++
		}
		if run > 1 {
			part += strconv.Itoa(run)
		}
		parts, i = append(parts, part), i+run
	}
	return strings.Join(parts, ",")
}

// Threads returns the number of threads that the schedule needs.
func (s Schedule) Threads() (n int) {
	for _, step := range s {
		n = max(n, step.Thread+1)
	}
	return n
}

var stepText = regexp.MustCompile(`^([A-Z]{1,3})(?:([0-9]*)|([bftglrnzyqscuvw])|([dm])([0-9]{1,19}))$`)

func threadNamed(name string) (t int) {
	for _, letter := range name {
		t = t*model.Letters + int(letter-'A') + 1
	}
	return t - 1
}

// ParseSchedule reads steps with commas or spaces between them. A step is a
// thread's capital letter, and then a count, the letter of an Action, or nothing.
func ParseSchedule(text string) (Schedule, error) {
	var schedule Schedule
	for i, word := range strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		parts := stepText.FindStringSubmatch(word)
		if parts == nil {
			return nil, fmt.Errorf("entry %d, %s, is no step; write a thread, such as A, "+
				"in capitals and with commas between: alone, with a count (A3), "+
				"or with a letter such as g, t or d0 (At); 'locklab trace --help' lists them", i+1, words.Quote(word))
		}
		step, count := Step{Thread: threadNamed(parts[1]), Action: Action(parts[3])}, 1
		if parts[2] != "" {
			count, _ = strconv.Atoi(parts[2]) // too many digits give the largest int
		}
		if parts[4] != "" {
			step.Action = Action(parts[4])
			step.Value, _ = strconv.Atoi(parts[5])
		}
		switch {
		case count == 0:
			return nil, fmt.Errorf("entry %d, %s, has a count of 0; counts start at 1", i+1, words.Quote(word))
		case count > MaxSteps-len(schedule):
			return nil, fmt.Errorf("entry %d, %s, takes the schedule past its limit of %d steps",
				i+1, words.Quote(word), MaxSteps)
		}
		for range count {
			schedule = append(schedule, step)
		}
	}
	return schedule, nil
}
