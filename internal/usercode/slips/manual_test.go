package slips_test

import (
	"go/ast"
	"go/parser"
	"strings"
	"testing"
)

const manual = "../../../docs/guides/go.md"

func TestTheManualsGoCompiles(t *testing.T) {
	t.Parallel()
	page := read(t, manual)
	_, example, _ := strings.Cut(page, "```go\n")
	example, _, _ = strings.Cut(example, "```")
	const idle = "type Lock struct{}\nfunc (*Lock) Lock() {}\nfunc (*Lock) Unlock() {}\n"
	if said := complaint(example + idle); said != "" {
		t.Errorf("the example gets: %s", said)
	}

	const around = head + `import ("math/rand/v2"; "runtime"; "sync"; "sync/atomic"; "time")
type Node struct{ id int }
var (a atomic.Int32; p *Node; s []int; m sync.Mutex; c *sync.Cond; n int; ok bool)
` + idle
	rows := 0
	for line := range strings.Lines(page) {
		cells := strings.Split(line, "|")
		if len(cells) != 6 || !strings.HasPrefix(cells[4], "`") {
			continue
		}
		rows++
		code := strings.Trim(cells[4], "` ")
		if e, err := parser.ParseExpr(code); err == nil {
			if call, is := e.(*ast.CallExpr); !is || !isSelector(call.Fun) {
				code = "_ = " + code
			}
		}
		for said := range strings.Lines(complaint(around + "func f() { " + code + " }")) {
			if !strings.Contains(said, "declared and not used") && !strings.Contains(said, "never read") {
				t.Errorf("%s gets: %s", code, said)
			}
		}
	}
	if rows < 20 {
		t.Errorf("the table has only %d rows", rows)
	}
}

func isSelector(e ast.Expr) bool {
	_, is := e.(*ast.SelectorExpr)
	return is
}
