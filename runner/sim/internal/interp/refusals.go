package interp

// What the interpreter refuses.
const (
	goStatement    = "a go statement"
	otherChannel   = "this use of a channel"
	aMap           = "a map"
	pointerTricks  = "pointer arithmetic, or a cast to another type,"
	recursion      = "recursion"
	recovering     = "recover"
	deferInLoop    = "a defer in a loop"
	noBody         = "a function with no body"
	tooLarge       = "code or a type of this size"
	otherConstruct = "this construct"
)

var insteadOf = map[string]string{
	goStatement: "let the threads that call the lock do all the work",
	otherChannel: "keep to a buffered channel whose values are not used: " +
		"a send, a receive, or a select of one of them with a default",
	aMap: "use a slice, indexed by the thread's number: Lock(me int)",
	pointerTricks: "convert an unsafe.Pointer only back to the type that it came from, and keep flags in " +
		"a word of their own",
	recursion:      "write a loop",
	recovering:     "leave it out, since a panic is a verdict",
	deferInLoop:    "move the body of the loop into a function",
	noBody:         "write it in Go with sync/atomic; one that only waits may have pause or yield in its name",
	tooLarge:       "make its arrays smaller, or size a slice by the number of threads",
	otherConstruct: "keep to integers, floats, pointers, structs, arrays and slices",
}

// refuse ends the compilation.
func (c *compiler) refuse(what string) { panic(c.site().Refusal(what, insteadOf[what])) }
