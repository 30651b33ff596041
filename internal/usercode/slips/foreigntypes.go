package slips

import (
	"slices"
	"strings"
)

// foreignTypes has Go's name for each type of another language.
var foreignTypes = byName(map[string]string{
	"bool":    "boolean _Bool",
	"int":     "size_t usize isize Integer",
	"int32":   "int32_t i32",
	"int64":   "long int64_t i64",
	"uint32":  "unsigned uint32_t u32",
	"uint64":  "uint64_t u64",
	"byte":    "char uint8_t u8",
	"float64": "double float f64",

	"atomic.Bool":   "AtomicBoolean AtomicBool atomic_bool atomic_flag",
	"atomic.Int32":  "AtomicInteger AtomicI32 atomic_int",
	"atomic.Int64":  "AtomicLong AtomicI64 AtomicIsize atomic_long",
	"atomic.Uint32": "AtomicU32 atomic_uint",
	"atomic.Uint64": "AtomicU64 AtomicUsize atomic_ulong atomic_size_t",
	"sync.Mutex":    "pthread_mutex_t mtx_t Mutex",
	"*sync.Cond":    "pthread_cond_t cnd_t condition_variable Condition Condvar",
	"time.Duration": "Duration",
})

// caveatOf returns a sentence to add for a type whose zero value cannot be used.
func caveatOf(goType string) string {
	if goType == "*sync.Cond" {
		return " " + makeCond
	}
	return ""
}

// byName turns a table whose values are lists of names into one that is indexed by those names.
func byName[T comparable](lists map[T]string) map[string]T {
	table := map[string]T{}
	for value, names := range lists {
		for name := range strings.FieldsSeq(names) {
			table[name] = value
		}
	}
	return table
}

var modifiers = strings.Fields("const final static private public protected pub struct inline volatile _Atomic")

// typeAt reads a type as C, C++, Java or Rust writes it. It returns that type in Go, or "", and the index after it.
func (s *source) typeAt(i int) (goType string, next int) {
	isAtomic := false
	for ; slices.Contains(modifiers, s.at(i).text); i++ {
		isAtomic = isAtomic || s.isAny(i, "volatile", "_Atomic")
	}
	goType, i = s.baseTypeAt(i)
	for goType != "" && (s.is(i, "*") || s.is(i, "[", "]")) {
		if s.is(i, "*") {
			goType = "*" + goType
		} else {
			goType = "[]" + goType
		}
		i = s.next(i)
	}
	if isAtomic {
		goType = s.atomicOf(goType)
	}
	return goType, i
}

func (s *source) baseTypeAt(i int) (goType string, next int) {
	if s.is(i, "std", ":", ":") {
		if i += 3; s.is(i, "mutex") {
			return "sync.Mutex", i + 1
		}
	}
	name := s.at(i).text
	switch {
	case s.is(i, "&"), s.is(i, "*") && s.isAny(i+1, "mut", "const"):
		if i++; s.isAny(i, "mut", "const") {
			i++
		}
		if !s.isTypeName(i) {
			return "", i
		}
		return "*" + s.at(i).text, i + 1
	case s.is(i, "atomic", ".", "Pointer", "<"):
		return s.genericAt(i + 2)
	case s.isAny(i, "atomic", "sync", "time") && s.is(i+1, ".") && s.isName(i+2) && !s.isAny(i+3, "(", "["):
		return s.between(i, i+3), i + 3
	case s.is(i+1, "<"):
		return s.genericAt(i)
	case s.values[name]:
		return "", i
	case s.isTypeName(i):
		return name, i + 1
	case s.isAny(i, "unsigned", "long"):
		goType = foreignTypes[name]
		for i++; s.isAny(i, "long", "int"); i++ {
			if s.is(i, "long") {
				goType = strings.Replace(goType, "32", "64", 1)
			}
		}
		return goType, i
	}
	return foreignTypes[name], i + 1
}

// genericAt reads a type with one argument in angle brackets.
func (s *source) genericAt(i int) (goType string, next int) {
	isAtomic := s.isAny(i, "atomic", "AtomicReference", "AtomicPtr", "Pointer")
	if !isAtomic && !s.isAny(i, "vector", "Vec", "ArrayList", "List") || s.values[s.at(i).text] {
		return "", i
	}
	argument, end := s.typeAt(i + 2)
	switch {
	case argument == "" || !s.is(end, ">"):
		return "", i
	case isAtomic:
		return s.atomicOf(argument), end + 1
	}
	return "[]" + argument, end + 1
}

// atomicOf returns "" if sync/atomic has no type for a value.
func (s *source) atomicOf(goType string) string {
	switch target := strings.TrimPrefix(goType, "*"); {
	case s.typeNames[target]:
		return "atomic.Pointer[" + target + "]"
	case goType == "int":
		return "atomic.Int32"
	case slices.Contains([]string{"bool", "int32", "int64", "uint32", "uint64"}, goType):
		return "atomic." + strings.ToUpper(goType[:1]) + goType[1:]
	}
	return ""
}
