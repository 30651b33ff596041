package load

import (
	"context"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"runtime/metrics"
	"time"
)

const (
	mostHeapGrowth = 1 << 30 // in bytes, while one file is loaded
	mostExpanded   = 1 << 22 // fields in a type, or bytes in a constant
)

// guarded returns as soon as ctx ends or memory runs short. Nothing can stop go/types, so work is then left to
// finish by itself.
func guarded[T any](ctx context.Context, file string, work func() (*T, error)) (*T, error) {
	type outcome struct {
		result *T
		err    error
	}
	done := make(chan outcome, 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				what := fmt.Sprintf("something here (%v)", cause)
				done <- outcome{err: Refusal{File: file, What: what, Instead: "please report that as a bug in locklab"}}
			}
		}()
		result, err := work()
		done <- outcome{result, err}
	}()
	limit := heapBytes() + mostHeapGrowth
	for {
		select {
		case finished := <-done:
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			if finished.err != nil {
				return nil, finished.err
			}
			return finished.result, nil
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(50 * time.Millisecond):
			if heapBytes() > limit {
				return nil, Refusal{File: file, What: "code that takes 1 GiB to load", Instead: "import less"}
			}
		}
	}
}

func heapBytes() uint64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// expansion estimates how large types and string constants are when written out. A few lines can double one forty
// times, and go/types would walk all of it.
type expansion struct {
	declared map[string][]ast.Node // a *ast.TypeSpec, or the value of a constant or a variable
	// repeats has, for a generic function, how often its first result names its type parameters.
	repeats map[string]float64
	sizes   map[string]float64
}

// checkExpansion refuses what go/types would never finish.
func checkExpansion(files []*ast.File) error {
	e := expansion{map[string][]ast.Node{}, map[string]float64{}, map[string]float64{}}
	var names []*ast.Ident
	declare := func(target ast.Expr, node ast.Node) {
		if name, is := target.(*ast.Ident); is {
			names = append(names, name)
			e.declared[name.Name] = append(e.declared[name.Name], node)
		}
	}
	for _, file := range files {
		for node := range ast.Preorder(file) {
			switch node := node.(type) {
			case *ast.TypeSpec:
				declare(node.Name, node)
			case *ast.ValueSpec:
				for i := range min(len(node.Names), len(node.Values)) {
					declare(node.Names[i], node.Values[i])
				}
			case *ast.AssignStmt:
				for i := range min(len(node.Lhs), len(node.Rhs)) {
					if _, isCall := node.Rhs[i].(*ast.CallExpr); isCall {
						declare(node.Lhs[i], node.Rhs[i])
					}
				}
			case *ast.FuncDecl:
				e.noteRepeats(node)
			}
		}
	}
	for _, name := range names {
		if e.ofName(name.Name) > mostExpanded {
			return *refusalAt(name.Pos(), "a type or a constant with millions of parts", "make it smaller")
		}
	}
	return nil
}

func (e expansion) noteRepeats(f *ast.FuncDecl) {
	if f.Type.TypeParams == nil || f.Type.Results.NumFields() == 0 {
		return
	}
	mentions := map[string]float64{}
	for node := range ast.Preorder(f.Type.Results.List[0].Type) {
		switch node := node.(type) {
		case *ast.Ident:
			mentions[node.Name]++
		case *ast.Field:
			mentions[types.ExprString(node.Type)] += float64(max(len(node.Names)-1, 0))
		}
	}
	for _, group := range f.Type.TypeParams.List {
		for _, name := range group.Names {
			e.repeats[f.Name.Name] += mentions[name.Name]
		}
	}
}

func (e expansion) ofName(name string) float64 {
	if size, isKnown := e.sizes[name]; isKnown {
		return size
	}
	e.sizes[name] = 0 // for a declaration that refers to itself
	size := 0.0
	for _, node := range e.declared[name] {
		if spec, isType := node.(*ast.TypeSpec); isType {
			size = max(size, e.ofType(spec.Type, spec.Assign.IsValid()))
		} else {
			size = max(size, e.ofValue(node))
		}
	}
	e.sizes[name] = size
	return size
}

// ofValue is the length of a string, or the size of the type that generic functions infer.
func (e expansion) ofValue(value ast.Node) float64 {
	switch value := value.(type) {
	case *ast.BasicLit:
		if value.Kind == token.STRING {
			return float64(len(value.Value))
		}
	case *ast.Ident:
		return e.ofName(value.Name)
	case *ast.ParenExpr:
		return e.ofValue(value.X)
	case *ast.BinaryExpr:
		return e.ofValue(value.X) + e.ofValue(value.Y)
	case *ast.CallExpr:
		if name, is := value.Fun.(*ast.Ident); is && e.repeats[name.Name] > 0 {
			largest := 1.0
			for _, argument := range value.Args {
				largest = max(largest, e.ofValue(argument))
			}
			return e.repeats[name.Name] * largest
		}
	}
	return 0
}

// ofType counts what a value holds in itself. For an alias, what it points at counts too.
func (e expansion) ofType(t ast.Expr, isAlias bool) float64 {
	size := 0.0
	instance := func(generic ast.Expr, arguments ...ast.Expr) {
		largest := 1.0
		for _, argument := range arguments {
			largest = max(largest, e.ofType(argument, isAlias))
		}
		if _, isImported := generic.(*ast.SelectorExpr); isImported {
			largest = 1 // such as atomic.Pointer
		}
		size += largest * e.ofType(generic, isAlias)
	}
	ast.Inspect(t, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.Ident:
			size += e.ofName(node.Name)
		case *ast.Field:
			size += float64(max(len(node.Names), 1)) * e.ofType(node.Type, isAlias)
		case *ast.IndexExpr:
			instance(node.X, node.Index)
		case *ast.IndexListExpr:
			instance(node.X, node.Indices...)
		case *ast.ArrayType:
			if node.Len != nil || isAlias {
				size += e.ofType(node.Elt, isAlias)
			}
		case *ast.StarExpr, *ast.MapType, *ast.ChanType, *ast.FuncType:
			return isAlias
		case *ast.SelectorExpr:
		default:
			return true
		}
		return false
	})
	return max(size, 1)
}
