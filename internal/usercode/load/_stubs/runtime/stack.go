package runtime

import "locklab/machine"

const withoutCallers = "leave out the code that looks at its callers"

// Stack writes only the first line, from which programs take the goroutine's number.
func Stack(buf []byte, all bool) int {
	if all {
		return refused[int]("Stack of all goroutines", withoutCallers)
	}
	return copy(buf, machine.FormatInt("goroutine %d [running]:\n", int64(machine.ID())))
}

// Callers records one frame that says nothing. So a program may keep a trace, and is refused only if it reads it.
func Callers(_ int, pc []uintptr) int {
	if len(pc) == 0 {
		return 0
	}
	pc[0] = 1
	return 1
}

func Caller(int) (pc uintptr, file string, line int, ok bool) {
	return 0, "", 0, refused[bool]("Caller", withoutCallers)
}

type Frame struct {
	PC, Entry      uintptr
	Func           *Func
	Function, File string
	Line           int
}

type Frames struct{}

func CallersFrames([]uintptr) *Frames { return refused[*Frames]("CallersFrames", withoutCallers) }

func (*Frames) Next() (frame Frame, more bool) {
	return Frame{}, refused[bool]("Frames", withoutCallers)
}

type Func struct{}

func FuncForPC(uintptr) *Func { return refused[*Func]("FuncForPC", withoutCallers) }

func (*Func) Name() string   { return refused[string]("Func", withoutCallers) }
func (*Func) Entry() uintptr { return refused[uintptr]("Func", withoutCallers) }

func (*Func) FileLine(uintptr) (file string, line int) {
	return "", refused[int]("Func", withoutCallers)
}
