package load

import (
	"fmt"
	"go/types"

	"github.com/locklab/locklab/internal/usercode"
)

// shapeOf returns a lock that has its adapter but no code yet, and the name as it is declared.
func (c *code) shapeOf(file, name string) (*usercode.Lock, string, error) {
	if f, is := c.own.Types.Scope().Lookup(name).(*types.Func); is {
		lock, err := function(f)
		return lock, name, err
	}
	s, err := c.own.shapeOf(file, name)
	if err != nil {
		return nil, "", err
	}
	if name != "" {
		name = s.named.Obj().Name()
	}
	return s.lock(), name, nil
}

func function(f *types.Func) (*usercode.Lock, error) {
	signature := f.Signature()
	imports, call := "", f.Name()+"()"
	switch {
	case signature.TypeParams() == nil && signature.Results() == nil && signature.Params() == nil:
	case signature.TypeParams() == nil && signature.Results() == nil && signature.Params().Len() == 1 &&
		signature.Params().At(0).Type().String() == "*testing.T":
		imports = "import locklabTesting \"testing\"\n\n"
		call = fmt.Sprintf("locklabTesting.LocklabRun(%q, %[1]s)", f.Name())
	default:
		return nil, errorAt(f.Pos(), f.Name()+" must be a func() or a func(*testing.T) to be checked as a program")
	}
	adapter := fmt.Sprintf("package %s\n\n%sfunc LocklabRun() { %s }\n", usercode.Package, imports, call)
	return &usercode.Lock{Source: usercode.Source{Function: f.Name(), Adapter: adapter}}, nil
}
