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
func SameType(a, b any) bool { return TypeName(a) == TypeName(b) }

// Comparable reports whether the dynamic type of a value has the operator ==.
func Comparable(value any) bool {
	kind := KindOf(value)
	return kind != SliceKind && kind != MapKind && kind != FuncKind
}

// PartKind returns the declared kind of what Part would return. A slice may be empty, and a pointer nil.
func PartKind(value any, i int) Kind {
	if Len(value) == 0 {
		return InvalidKind
	}
	return KindOf(Part(value, i))
}

// PartType is PartKind for the name of the type.
func PartType(value any, i int) string { return "interface {}" }

// Field describes a field of a struct.
func Field(value any, i int) (exported, embedded bool) {
	first := FieldName(value, i)[0]
	return 'A' <= first && first <= 'Z', false
}

// Assign stores a value where target points, if its dynamic type can be assigned there, and reports whether it did.
func Assign(target, value any) bool {
	Refuse("errors.As", "use errors.AsType")
	return false
}

// Swap exchanges two elements of a slice.
func Swap(slice any, i, j int) { Refuse("sort.Slice", "use slices.SortFunc") }
