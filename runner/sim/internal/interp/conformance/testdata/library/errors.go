package main

import (
	"errors"
	"fmt"
)

type (
	coded  struct{ code int }
	listed []int
	loose  struct{}
)

func (c *coded) Error() string { return fmt.Sprint("code ", c.code) }
func (c *coded) Timeout() bool { return true }
func (listed) Error() string   { return "listed" }
func (loose) Error() string    { return "loose" }
func (loose) Is(error) bool    { return true }

func (loose) As(target any) bool {
	c, is := target.(**coded)
	if is {
		*c = &coded{9}
	}
	return is
}

func try(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

func main() {
	base := errors.New("base")
	all := []error{
		nil, base, &coded{1}, listed{1}, loose{}, errors.Join(nil, nil), errors.Join(base, nil, &coded{2}),
		fmt.Errorf("plain"), fmt.Errorf("a %w", base), fmt.Errorf("%w %w", listed{}, &coded{3}),
		fmt.Errorf("%w", 1), fmt.Errorf("%[1]w %[1]w", base), fmt.Errorf("%w", fmt.Errorf("%+w", loose{})),
	}
	for _, err := range all {
		fmt.Printf("%T %v %v\n", err, err, errors.Unwrap(err))
		for _, target := range all {
			fmt.Print(errors.Is(err, target), " ")
		}
		var c *coded
		var l listed
		var timeout interface{ Timeout() bool }
		fmt.Println(errors.As(err, &c), errors.As(err, &l), errors.As(err, &timeout))
		fmt.Println(c, l == nil, timeout)
		fmt.Println(errors.AsType[*coded](err))
	}
	try(func() { errors.As(base, nil) })
	try(func() { errors.As(base, 1) })
	try(func() { errors.As(base, new(int)) })
}
