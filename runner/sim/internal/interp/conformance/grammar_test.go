package conformance

// prelude starts every generated program.
const prelude = `package main

import (
	"fmt"
	"runtime"
)

var (
	fuel  int
	never bool
)

func same[T any](x T) T     { return x }
func ref[T any](x T) *T     { return &x }
func clip[T any](s []T) []T { return s[:len(s):len(s)] }
func short(s string) string { return s[:min(len(s), 12)] }
func within(i, n int) int   { return int(uint(i) % uint(n+1)) }

func choose[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}

func at[S ~[]T, T any](s S, i int) (x T) {
	if len(s) > 0 {
		x = s[uint(i)%uint(len(s))]
	}
	return x
}

func window[T any](s []T, i, j, k int) []T {
	k = within(k, cap(s))
	j = within(j, k)
	return s[within(i, j):j:k]
}

func part[T string | []byte](s T, i, j int) T {
	j = within(j, len(s))
	return s[within(i, j):j]
}

func push[T any](s []T, more ...T) []T {
	if len(s)+len(more) > cap(s) {
		return clip(append(s, more...))[:min(len(s)+len(more), 8)]
	}
	return append(s, more...)
}

func as[T any](x any) T {
	t, _ := x.(T)
	return t
}

func sum[T ~int8 | ~int16 | ~int32 | ~int64 | ~int | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uint | ~uintptr](
	xs ...T,
) (total T) {
	for _, x := range xs {
		total += x
	}
	return total
}

func small(x float64) float64 { return choose(x > -100 && x < 100, x, 7) }

func each[T any](s []T) func(func(int, T) bool) {
	return func(yield func(int, T) bool) {
		defer println("each ends")
		for i, x := range s[:min(len(s), 3)] {
			if !yield(i, x) {
				return
			}
		}
	}
}

func report(problem any) {
	if problem != nil {
		_, isRuntime := problem.(runtime.Error)
		fmt.Println("recovered", isRuntime, problem)
	}
}

func try(f func() int) {
	defer func() { report(recover()) }()
	println("returned", f())
}

type Box[T any] struct{ held T }

func (b Box[T]) Get() T   { return b.held }
func (b *Box[T]) Set(x T) { b.held = x }

type Shape interface{ Area(int) int }

func (n Num) Area(k int) int  { return int(n) * k }
func (p Pair) Area(k int) int { return int(p.A) + k }
func (p *Pair) Grow(k int)    { p.A += 1 << within(k, 9) }
func (r *Row) Area(k int) int { r[0], r[2] = r[2], r[0]; return k }

func area[S Shape](s S, k int) int { return s.Area(k) }
`

const declarations = `
type Num %s
type Pair struct { A %s; B %s; c %s }
type Row [3]%s
type Nest struct { Pair; R Row; S %s; I any }
`

// function follows the name. Like every function literal with a body, it has a result called r.
const function = `(n int) (r int) {
	if fuel--; fuel < 0 { return n }
	first, second := $(value all), $(value integer) $(let first all) $(let second integer) $(let r int)
	$(body)
	if n > 0 { inner := $(self)(n - 1); r += inner }
	fmt.Println(first, second)
	return
}`

var expressionsOfAnyType = []string{
	`choose($(value bool), $(value T), $(value T))`,
	`as[$(type T)]($(value any))`,
	`as[$(type T)]($(value T))`,
	`*ref($(value T))`,
	`same(Box[$(type T)]{$(value T)}).Get()`,
	`func() $(type T) { return $(value T) }()`,
	`[2]$(type T){$(value T), $(value T)}[$(value int)&1]`,
	`map[bool]$(type T){true: $(value T)}[$(value bool)]`,
	`struct{ x int8; y $(type T) }{y: $(value T)}.y`,
}

var integerExpressions = []string{
	`$(value T) $(either + - * & | ^ &^) $(value T)`,
	`$(value T) $(either + - * & | ^ &^ / %) $(constant T)`,
	`$(value T) $(either / %) ($(value T) | 1)`,
	`$(value T) $(either << >>) $(value unsigned)`,
	`$(value T) $(either << >>) ($(value integer) & 71)`,
	`$(either - ^ +)$(value T)`,
	`$(type T)($(value integer))`,
	`$(type T)(int8(small(float64($(value float)))))`,
	`$(either min max)($(value T), $(value T), $(constant T))`,
	`sum($(value T), $(value T))`,
	`$(type T)($(either len cap)(same($(value slice))))`,
	`$(type T)(len($(value string)) + len($(value map)))`,
	`$(type T)(at([]$(either byte rune)($(value string)), $(value int)))`,
	`$(type T)(area($(value Num), $(value int)) + Pair.Area($(value Pair), 1) + Shape($(value Nest)).Area(2))`,
}

var expressions = map[class][]string{
	signed:   integerExpressions,
	unsigned: integerExpressions,
	float: {
		`$(type T)($(value T) $(either + - * /) $(value T))`,
		`$(type T)($(value T) $(either + - * /) $(constant T))`,
		`$(type T)($(value integer))`,
		`$(type T)(small(float64($(value float))))`,
		`$(type T)(small(float64($(either real imag)($(value complex)))))`,
		`-$(value T)`,
		`$(either min max)($(value T), $(value T))`,
	},
	complexNumber: {
		`$(type T)($(value T) $(either + - * /) $(value T))`,
		`complex($(value T.element), $(value T.element))`,
		`$(type T)($(value complex64))`,
		`-$(value T)`,
	},
	boolean: {
		`$(value ordered) $(either < <= > >= == !=) $(value ordered)`,
		`$(value integer) $(either < <= > >= == !=) $(constant integer)`,
		`$(value comparable) $(either == !=) $(value comparable)`,
		`$(value any) $(either == !=) $(value comparable)`,
		`$(value any) == $(value any)`,
		`$(value slice) == nil`,
		`$(value T) $(either && ||) $(value T)`,
		`!$(value T)`,
	},
	text: {
		`short($(value T) + $(value T))`,
		`part($(value T), $(value int), $(value int))`,
		`string($(value []uint8))`,
		`string(rune($(value integer)))`,
		`short(string([]rune($(value T))))`,
		`$(either min max)($(value T), $(value T))`,
		`short(fmt.Sprintf("%$(either v +v 5v)", $(value all)))`,
		`short(fmt.Sprintf("%$(either x +d 05o c q)", $(value integer)))`,
	},
	structure: {
		`at($(value []Pair), $(value int))`,
		`$(value Nest).Pair`,
		`Pair{A: $(value Pair).A, c: $(value Pair).c}`,
	},
	array: {
		`Row{$(value T.element), 2: $(value T.element)}`,
		`Row(append([]$(type T.element){$(value T.element)}, ref($(value T))[:]...))`,
	},
	nest: {`Nest{Pair: $(value Pair), R: $(value Row), S: $(value Nest).S, I: $(value any)}`},
	slice: {
		`window($(value T), $(value int), $(value int), $(value int))`,
		`$(type T){$(value T.element), $(value T.element), $(value T.element)}`,
		`make($(type T), within($(value int), 3), 5)`,
		`push(clip($(value T)), $(value T.element))`,
		`same[$(type T)](nil)`,
	},
	mapping: {`$(type T){$(value T.key): $(value T.element)}`, `make($(type T))`},
	boxed:   {`any($(value comparable))`, `same[any](nil)`},
}

// simpleStatements have no blocks in them. Only an explicit panic, or a call, can panic.
var simpleStatements = []string{
	`$(place all) = $(value all)`,
	`$(place integer) = $(value integer)`,
	`$(place composite) = $(value composite)`,
	`$(place integer) $(either += -= *= &= |= ^= &^=) $(value integer)`,
	`$(place integer) $(either <<= >>=) $(value uint8) % 70`,
	`$(place number)$(either ++ --)`,
	`x, y := $(value all), $(value all2); $(place all), $(place all2) = x, y`,
	`p, q := &$(place all), &$(place all); *p, *q = *q, *p`,
	`p := &$(place composite); old := *p; *p = $(value composite); fmt.Println(old, *p, p == &$(place composite))`,
	`fmt.Println($(value all), $(value all2))`,
	`fmt.Printf("%v %+v %T\n", $(value scalar), $(value composite), $(value any))`,
	`println($(value integer), $(value integer2), $(value bool), $(value string))`,
	`s := push($(value slice), $(value slice.element)); $(place slice) = s`,
	`s := push($(value slice), $(value slice)...); fmt.Println(s, cap(s))`,
	`s := $(value slice); println(copy(s[within($(value int), len(s)):], $(value slice))); fmt.Println(s)`,
	`s := $(value slice); copy(s[min(1, len(s)):], s); fmt.Println(s)`,
	`s := $(value slice); if len(s) > 0 { s[within($(value int), len(s)-1)] = $(value slice.element) }`,
	`s := push($(value []uint8), []byte($(value string))...); copy(s, $(value string)); $(place []uint8) = s`,
	`s := $(place Row)[1:]; s[0] = $(value Row.element); fmt.Println(s, cap(s))`,
	`clear($(value slice))`,
	`if m := $(value map); m != nil && len(m) < 6 { m[$(value map.key)] = $(value map.element) }`,
	`m := $(value map); for k := range m { if k != $(constant map.key) { delete(m, k) } }; fmt.Println(m)`,
	`v, ok := $(value map)[$(value map.key)]; fmt.Println(v, ok)`,
	`delete($(value map), $(value map.key))`,
	`m := map[$(type comparable)]int{}; m[$(value comparable)]++; m[$(value comparable)]++; println(len(m))`,
	`m := map[any]int{$(value any): 1}; println(m[$(value any)], m[$(value comparable)])`,
	`x := $(callee)(within($(value int), 1)); $(place int) = x`,
	`if $(value bool) { $(jump) }`,
	`if $(value int)%5 == 1 { return $(value int) }`,
	`if $(value int)%7 == 1 { panic($(value comparable)) }`,
	`defer fmt.Println("deferred", $(value all))`,
	`defer $(place Pair).Grow($(value int))`,
	`$(place Nest).Grow($(value int))`,
	`p := &$(place Pair); bound, grow := p.Area, p.Grow; grow(3); println(bound(1), p.Area(1), (*Pair).Area(p, 2))`,
	`shapes := []Shape{$(value Num), $(value Pair), &$(place Nest), &$(place Row)}
	 f := at(shapes, $(value int)).Area; x := f(3); println(x)`,
	`var b Box[$(type all)]; get, set := b.Get, b.Set; set($(value all)); fmt.Println(get(), b.Get())`,
	`c := make(chan $(type all), 2); c <- $(value all); c <- $(value all); close(c)
	 println(len(c), cap(c)); for x := range c { fmt.Println(x) }; x, ok := <-c; fmt.Println(x, ok)`,
	`c, x := make(chan $(type all)), $(value all); go func() { c <- x }(); y := <-c; $(place all) = y`,
}

// riskyStatements may panic with a run-time error.
var riskyStatements = []string{
	`x, y := $(value integer), $(value integer)&1; println(x $(either / %) y)`,
	`x, y := $(value integer), $(value signed); println(x $(either << >>) y)`,
	`s, i := $(value slice), $(value integer)%4; fmt.Println(s[i])`,
	`s, i := $(value string), $(value integer); println(s[i])`,
	`a, i := &$(place Row), $(value integer)%5; a[i] = $(value Row.element)`,
	`s, i, j := $(value slice), $(value int)%4, $(value integer)%6; fmt.Println(s[i:j])`,
	`s, i, j, k := $(value slice), $(value int)%2, $(value int)%4, $(value int)%6; fmt.Println(s[i:j:k])`,
	`s, i, j := $(value string), $(value int)%4, $(value int)%6; println(s[i:j])`,
	`s := $(value slice); fmt.Println([2]$(type slice.element)(s))`,
	`n, c := $(value int)%4, $(value int)%4; println(len(make($(type slice), n, c)))`,
	`p := choose($(value bool), &$(place Nest), nil); fmt.Println(p.$(either A R I Pair))`,
	`p := choose($(value bool), &$(place all), nil); *p = $(value all)`,
	`p := choose($(value bool), &$(place Row), nil); for i := range p { r += i }; fmt.Println(p[1])`,
	`m := choose($(value bool), $(type map){}, nil); m[$(value map.key)] = $(value map.element)`,
	`x := $(value any); fmt.Println(x.($(type comparable)))`,
	`x := $(value any); println(x.(Shape).Area(2))`,
	`x, y := any($(value all)), any($(value all)); println(x == y)`,
	`m, k := map[any]int{1: 1}, any($(value all)); m[k] = 2; println(len(m))`,
	`s := choose[Shape]($(value bool), $(value Num), nil); println(s.Area(1))`,
	`f := choose($(value bool), same[int], nil); defer f(1); r = 2`,
	`c := make(chan int, 1); if $(value bool) { close(c) }; c <- 1`,
	`c := choose($(value bool), make(chan int), nil); close(c); close(c)`,
	`defer func() { report(recover()); panic($(value scalar)) }(); panic($(value string))`,
	`defer func() { r = 5; func() { report(recover()) }() }(); panic(fmt.Errorf("%v", $(value all)))`,
}

var compoundStatements = []string{
	`v# := $(value all) $(let v# all)
	 $(block)
	 fmt.Println(v#)`,
	`var v# $(type composite) $(let v# composite)
	 $(block)
	 fmt.Println(v#)`,
	`p# := &[1]$(type all){$(value all)} $(let p#[0] all)
	 $(block)
	 fmt.Println(*p#)`,
	`if $(value bool) { $(block) } else { $(block) }`,
	`switch $(value integer) & 3 { case 0: $(block); fallthrough; case 1, 2: r++; default: $(block) }`,
	`switch x := $(value ordered); { case x < $(value ordered): $(block); case $(value bool): break; default: r-- }`,
	`switch x# := $(value any).(type) {
	 case nil: println("nil")
	 case $(type scalar): fmt.Println(x#); $(block)
	 case Shape: println(x#.Area(1))
	 case Row, *Row: fmt.Println(x#)
	 }`,
	`L#: for i# := range $(value integer) & 3 { _ = i#; $(let i# integer) $(loop) }`,
	`L#: for i#, x# := range window($(value slice), 0, 3, 3) { r += i#; $(let x# slice.element) $(loop)
	 fmt.Println(x#) }`,
	`a# := $(value Row) $(let a# Row)
	 L#: for i#, x# := range $(either a# &a# a#[:]) { $(loop); a#[2-i#] = x#; fmt.Println(x#) }`,
	`L#: for i#, x# := range part($(value string), 0, 4) { println(i#, x#); $(loop) }`,
	`L#: for i#, x# := range each($(value slice)) { r += i#; $(let x# slice.element) $(loop)
	 fmt.Println(x#) }`,
	`var later# []func() int
	 L#: for i#, x# := 0, $(value int); i# < 3; i#++ { $(let x# int)
		later# = append(later#, func() int { x#++; return i# + x# })
		$(loop)
	 }
	 for _, f := range later# { x := f(); println(x) }`,
	`n# := 0; G#: { $(block) }; if n#++; n# < 2 { goto G# }`,
	`if $(value bool) { goto G# }; { $(block) }; G#: r++`,
	`y#, z# := $(value all), $(value all)
	 f# := func(x# $(type all)) (r int) { $(let x# all) $(body); fmt.Println(x#); return }
	 try(func() int { return f#(y#) }); x := f#(z#); r += x`,
	`try(func() (r int) { $(body); return r + 1 })`,
	`try(func() (r int) { defer func() { report(recover()); r *= 3 }(); $(body); return 7 })`,
	`y# := $(value all)
	 defer func(x# $(type all)) (r int) { $(let x# all) $(body); fmt.Println(x#); return }(y#)`,
	`done# := make(chan bool)
	 go func() { defer close(done#); try(func() (r int) { $(body); return }) }()
	 <-done#`,
	`c#, idle# := make(chan $(type all), 1), choose($(value bool), make(chan int), nil)
	 L#: for range 3 {
		select {
		case c# <- $(value all): println("sent")
		case x#, ok := <-c#: fmt.Println(x#, ok); $(loop)
		case <-idle#: println("never")
		}
		select { case idle# <- 1: println("never"); default: }
	 }`,
}
