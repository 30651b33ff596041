package main

type pair [2]int

func (p pair) sum() int { return p[0] + p[1] }
func (p *pair) fill()   { *p = pair{3, 4} }

// Nothing names this field.
type holder struct{ pair }

func call(f func() int) int { return f() }

func main() {
	println(call(pair{1, 2}.sum))
	var first holder
	first.fill()
	second := first
	println(second.sum())
}

// Output:
// 3
// 7
