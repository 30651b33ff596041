package machine

// Choose returns a number from 0 to n-1. The checker tries every one, so n must be small. It is part of the
// step before it, which may have no other choice.
func Choose(n int) int

// Pause passes a moment, as the instruction of that name does.
func Pause()

// CPUs returns the number of CPUs that the program sees.
func CPUs() int

// Self returns a number from 1 that no other living goroutine has.
func Self() int

// Local and SetLocal keep one number for the calling goroutine. It starts as 0.
func Local() int
func SetLocal(n int)

// Goexit runs the goroutine's deferred calls, and ends it.
func Goexit()

// Crash ends the program with a panic that nothing can recover.
func Crash(text string)

// Exit ends the program, as os.Exit does.
func Exit(status int)

// Fail says that an assertion has failed. If fatal is set, the program ends there.
func Fail(text string, fatal bool)

// Refuse says that what the program does here cannot be followed, and what to write in its place.
func Refuse(what, instead string)

// Print writes to the standard output or error. The checker leaves it out.
func Print(text string)

// BufferedTimers reports whether timers are those of Go 1.22 and older.
func BufferedTimers() bool

// Kind is the kind of a type. Its values are those of reflect.Kind.
type Kind int

// These look into a value of any type, for fmt. Each is for the kinds that it names.

func KindOf(value any) Kind     // any; 0 for nil
func TypeName(value any) string // any, as %T writes it
func Bits(value any) uint64     // booleans, integers (extended by sign), floats (as a float64), and addresses
func Text(value any) string     // strings
func Len(value any) int         // the fields of a struct, the elements of an array or a slice, 2 for a complex number

// Part returns a field or an element, or with i at 0 what a pointer points at. For a map it returns a slice of
// structs, each with a key and a value.
func Part(value any, i int) any

// FieldName returns the name of a struct's field.
func FieldName(value any, i int) string

// These write one value by a verb of fmt with its flags, such as "%-8.3f".

func FormatInt(verb string, n int64) string
func FormatUint(verb string, n uint64) string
func FormatFloat(verb string, x float64, bits int) string
func FormatString(verb string, s string) string
