package names

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"
)

const atomicPath = "sync/atomic"

// readers are the functions of a package, or the methods of a type, that change nothing and call nothing of
// the caller's. A * stands for all of them.
var readers = map[string]string{
	"bytes": "Clone Compare Contains Count Equal EqualFold HasPrefix HasSuffix Index IndexByte TrimSpace",
	"cmp":   "*",

	"bytes.Buffer":           "Cap Len String",
	"container/list.Element": "Next Prev",
	"container/list.List":    "Back Front Len",
	"errors":                 "New",
	"hash/crc32":             "ChecksumIEEE",
	"hash/maphash":           "Bytes Comparable String",
	"maps":                   "Clone Equal",
	"math":                   "*",
	"math/bits":              "*",
	"path":                   "*",
	"slices":                 "BinarySearch Clone Compare Concat Contains Equal Index IsSorted Max Min",
	"sort":                   "SearchFloat64s SearchInts SearchStrings",
	"strconv": "Atoi FormatBool FormatFloat FormatInt FormatUint Itoa ParseBool ParseFloat ParseInt ParseUint " +
		"Quote Unquote",
	"strings": "Clone Compare Contains ContainsAny ContainsRune Count Cut CutPrefix CutSuffix EqualFold Fields " +
		"HasPrefix HasSuffix Index IndexAny IndexByte IndexRune Join LastIndex LastIndexByte Repeat Replace " +
		"ReplaceAll Split SplitN ToLower ToUpper Trim TrimLeft TrimPrefix TrimRight TrimSpace TrimSuffix",
	"strings.Builder": "Cap Len String",
	"sync.Map":        "Load",
	"time":            "Duration Now Since Unix UnixMilli Until",
	"time.Duration":   "*",
	"time.Time": "Add AddDate After Before Compare Equal Format IsZero Round String Sub Truncate UTC Unix " +
		"UnixMicro UnixMilli UnixNano",
	"unicode":      "*",
	"unicode/utf8": "DecodeRune DecodeRuneInString RuneCount RuneCountInString RuneLen Valid ValidString",
}

// searchers change nothing, but call their last argument.
var searchers = map[string]string{
	"slices": "BinarySearchFunc ContainsFunc IndexFunc MaxFunc MinFunc",
	"sort":   "Find Search",
}

// writers change their receiver, or else their first argument.
var writers = map[string]string{
	"bufio.Writer":        "Write WriteByte WriteRune WriteString",
	"bytes.Buffer":        "Next Read ReadByte Reset Truncate Write WriteByte WriteRune WriteString",
	"container/heap":      "Pop Push Remove",
	"container/list.List": "Init InsertAfter InsertBefore MoveToBack MoveToFront PushBack PushFront Remove",
	"maps":                "Copy",
	"math/rand.Rand":      "*",
	"math/rand/v2.Rand":   "*",
	"slices":              "Reverse Sort",
	"sort":                "Float64s Ints Strings",
	"strings.Builder":     "Reset Write WriteByte WriteRune WriteString",
}

func lists(table map[string]string, owner, name string) bool {
	return table[owner] == "*" || slices.Contains(strings.Fields(table[owner]), name)
}

func hasWriters(importPath string) bool {
	for owner := range writers {
		if strings.HasPrefix(owner, importPath+".") {
			return true
		}
	}
	return false
}

// library judges a call into another package. The owner is that package, or for a method its type.
func (f *frame) library(owner, name string, receiver ast.Expr, call *ast.CallExpr, isStatement bool) outcome {
	switch {
	case lists(readers, owner, name):
		return nothingSure
	case owner == atomicPath || strings.HasPrefix(owner, atomicPath+"."):
		f.atomic(name, receiver, call, isStatement)
		return nothingSure
	case owner == "fmt" && (name == "Sprint" || name == "Sprintf" || name == "Errorf"):
		f.format(call)
		return nothingSure
	case lists(writers, owner, name) && receiver != nil:
		f.mayWrite = true
		return surelyIf(f.isShared(receiver, 0))
	case lists(writers, owner, name) && len(call.Args) > 0:
		f.mayWrite = true
		return surelyIf(f.isShared(call.Args[0], 0))
	case lists(searchers, owner, name) && len(call.Args) > 0:
		if test, ok := call.Args[len(call.Args)-1].(*ast.FuncLit); ok {
			f.enter(test, test.Body, nil)
			return nothingSure
		}
	}
	f.mayWrite = true
	return nothingSure
}

// format allows only values that have no methods for package fmt to call.
func (f *frame) format(call *ast.CallExpr) {
	for _, argument := range call.Args {
		t := f.unit.info.TypeOf(argument)
		if underlying(t) == nil {
			f.doubts = append(f.doubts, argument)
		} else if _, isBasic := types.Unalias(t).(*types.Basic); !isBasic {
			f.mayWrite = true
		}
	}
}

// atomic lets a section load or count. Any other change under a lock is there to exclude those who load.
func (f *frame) atomic(name string, receiver ast.Expr, call *ast.CallExpr, isStatement bool) {
	switch {
	case strings.HasPrefix(name, "Load"):
		f.loads = true
		return
	case strings.HasPrefix(name, "Add") && isStatement:
		f.counts = true
	default:
		f.mayWrite = true
	}
	// Another section may read a plain integer without atomics, and rely on the lock for that.
	if receiver == nil {
		operand := f.unit.info.Uses[atomicOperand(call)]
		if operand == nil || operand.Pkg() != f.unit.types || f.world.isUsedPlainly(f.unit, operand) {
			f.mayWrite = true
		}
	}
}
