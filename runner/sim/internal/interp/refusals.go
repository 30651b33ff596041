package interp

// What the interpreter refuses.
const (
	PointerTricks  = "an address outside the variable that it came from"
	NoBody         = "a function with no body"
	ForeignCode    = "code that locklab has no model of"
	TooLarge       = "code or a type of this size"
	manyDefers     = "so many deferred calls"
	deepRecursion  = "recursion this deep"
	tooMuchText    = "so much text"
	OtherConstruct = "this construct"
)

// InsteadOf has the advice for each.
var InsteadOf = map[string]string{
	PointerTricks:  "keep an unsafe.Pointer within its variable, and away from the insides of strings and interfaces",
	NoBody:         "write it in Go with sync/atomic; one that only waits may have pause or yield in its name",
	ForeignCode:    "put it behind an interface or a function value, and check with a stand-in that is plain Go",
	TooLarge:       "make its arrays smaller, or keep it out of the code that is checked",
	manyDefers:     "move the body of the loop into a function",
	deepRecursion:  "make sure that it ends, or write a loop",
	tooMuchText:    "make fewer or shorter strings",
	OtherConstruct: "write it in another way, and please report it",
}
