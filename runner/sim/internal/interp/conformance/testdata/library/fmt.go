package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"time"
)

type (
	named   int
	word    string
	raw     []byte
	speaks  struct{ n int }
	pointed struct{ n int }
	fails   struct{}
	goes    struct{}
	formats struct{}
	inner   struct{ Shown speaks }
	outer   struct {
		inner
		Open   speaks
		closed speaks
		Err    error
		Any    any
		Nil    *int
		Bytes  []byte
	}
)

func (s speaks) String() string   { return fmt.Sprint("speaks", s.n) }
func (p *pointed) String() string { return fmt.Sprint("pointed", p.n) }
func (fails) Error() string       { panic("no text") }
func (goes) GoString() string     { return "goes!" }

func (formats) Format(s fmt.State, verb rune) {
	width, hasWidth := s.Width()
	precision, hasPrecision := s.Precision()
	fmt.Fprint(s, fmt.FormatString(s, verb), width, hasWidth, precision, hasPrecision)
}

var values = []any{
	nil, true, 0, -42, int8(-128), uint8(200), uint64(math.MaxUint64), uintptr(9), 'é', named(7),
	1.5, float32(0.1), 1e21, 12345678.0, math.Inf(-1), math.NaN(), 1 - 2i, complex64(1e7i),
	"", "héllo\n", word("w"), []byte("ab"), []byte(nil), raw{}, raw{1}, [2]byte{65, 66},
	[]int(nil), []string{"a", "b"}, [0]int{}, []any{nil, 1, "x"}, [][]byte{{1}},
	map[string]int(nil), map[int]string{3: "c", -1: "a", 2: "b"}, map[[2]bool]float64{{true}: 1, {false, true}: 2},
	speaks{1}, &speaks{2}, pointed{3}, &pointed{4}, (*pointed)(nil), (*speaks)(nil), fails{}, goes{}, formats{},
	outer{Any: speaks{5}}, &outer{}, struct{}{}, &[]int{1}, (*int)(nil), (func())(nil), (chan int)(nil),
	errors.New("plain"), time.Second,
}

func main() {
	for _, verb := range strings.Fields("v +v #v T d s q x #X t f 8.2f +g e c U b #o 6v -6v 06v .2v +d w z é") {
		for _, value := range values {
			fmt.Printf("%s %"+verb+"|\n", verb, value)
		}
	}
	for _, format := range []string{
		"", "%", "%%", "%5%", "%!", "%d", "%d %d %d %d", "%[2]d %[1]d", "%[9]d", "%[0]d", "%[x]d", "%[", "%[1", "%[]d",
		"%*d", "%-*d", "%.*d", "%[2]*[1]d", "%[1]2d", "%[1].2d", "%.", "%.d", "%3", "% d", "%[3]*d", "%.[2]d", "%p",
		"%99999999999d", "%-05d", "%\xff",
	} {
		fmt.Printf(format+"\n", 3, -4, "s")
		fmt.Println(fmt.Sprintf(format))
	}
	fmt.Print(1, 2, "a", 3, word("b"), nil, nil, speaks{}, "\n")
	fmt.Fprintln(os.Stderr, 1, "a", nil)
	fmt.Println(string(fmt.Appendf([]byte("x"), "%03d", 7)))
	var id int64
	fmt.Println(fmt.Sscanf("goroutine 17 [running]:", "goroutine %d ", &id))
	fmt.Println(id)
}
