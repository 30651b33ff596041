package machine

// The kinds, in the order of reflect.Kind.
const (
	InvalidKind Kind = iota
	BoolKind
	IntKind
	Int8Kind
	Int16Kind
	Int32Kind
	Int64Kind
	UintKind
	Uint8Kind
	Uint16Kind
	Uint32Kind
	Uint64Kind
	UintptrKind
	Float32Kind
	Float64Kind
	Complex64Kind
	Complex128Kind
	ArrayKind
	ChanKind
	FuncKind
	InterfaceKind
	MapKind
	PointerKind
	SliceKind
	StringKind
	StructKind
	UnsafePointerKind
)

// SameType reports whether two values have the same dynamic type.
func SameType(a, b any) bool

// Comparable reports whether the dynamic type of a value has the operator ==.
func Comparable(value any) bool

// ElementKind returns the declared kind of what an array, a slice or a pointer holds.
func ElementKind(value any) Kind

// PartType returns the name of the declared type of what Part would return.
func PartType(value any, i int) string

// Field describes a field of a struct.
func Field(value any, i int) (exported, embedded bool)

// PointsAtError reports whether a value is a pointer to an interface, or to a type that is an error.
func PointsAtError(value any) bool

// Assign stores a value where such a pointer points, and reports whether its dynamic type allowed that.
func Assign(target, value any) bool

// Swap exchanges two elements of a slice.
func Swap(slice any, i, j int)
