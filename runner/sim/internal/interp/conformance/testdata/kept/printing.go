package main

import (
	"errors"
	"fmt"
	"sort"
)

type (
	box[T any] struct{}
	bytes      []byte
	code       int
)

func (c code) Error() string { return fmt.Sprint("code ", int(c)) }

func main() {
	fmt.Printf("%T|%T|%T\n", box[map[byte]any]{}, func(n int, _ ...byte) (err error) { return }, struct{ code }{})
	fmt.Printf("%q %#v %#v %+g\n", bytes{}, []int(nil), []error{nil}, 0)

	var found code
	fmt.Println(errors.As(fmt.Errorf("%w", code(7)), &found), found)

	words := []string{"b", "c", "a"}
	sort.Slice(words, func(i, j int) bool { return words[i] < words[j] })
	fmt.Println(words)
}

// Output:
// main.box[map[uint8]interface {}]|func(int, ...uint8) error|struct { main.code }
// "" []int(nil) []error{error(nil)} %!g(int=+0)
// true code 7
// [a b c]
