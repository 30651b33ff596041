package main

import (
	"fmt"
	"log"
	"os"
	"strings"
	"sync"
	"sync/atomic"
)

func try(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

func main() {
	var m sync.Map
	fmt.Println(m.Load(1))
	fmt.Println(m.LoadOrStore(1, "a"))
	fmt.Println(m.LoadOrStore(1, "b"))
	fmt.Println(m.Swap(1, "c"))
	fmt.Println(m.CompareAndSwap(1, "a", "d"), m.CompareAndSwap(1, "c", "d"), m.CompareAndSwap(2, nil, "d"))
	fmt.Println(m.CompareAndDelete(1, "c"), m.CompareAndDelete(1, "d"))
	m.Store("x", 1)
	m.Store("y", 1)
	m.Range(func(key, value any) bool {
		fmt.Println(m.LoadAndDelete(key))
		return true
	})
	try(func() { m.Store([]int{}, 1) })

	var v atomic.Value
	try(func() { v.Store(nil) })
	fmt.Println(v.Load(), v.CompareAndSwap(1, 2), v.CompareAndSwap(nil, 2), v.Swap(3), v.CompareAndSwap(nil, 4))
	try(func() { v.Store("s") })
	try(func() { v.Swap("s") })
	try(func() { v.CompareAndSwap("s", 1) })
	try(func() { v.CompareAndSwap("s", "t") })
	try(func() { v.CompareAndSwap(3, nil) })

	calls := 0
	count := sync.OnceValues(func() (int, string) {
		calls++
		return calls, "once"
	})
	fmt.Println(count())
	fmt.Println(count())
	fails := sync.OnceFunc(func() { panic("first") })
	try(fails)
	try(fails)

	var text strings.Builder
	logger := log.New(&text, "p: ", 0)
	logger.Printf("%d", 1)
	logger.Println("a", 2)
	try(func() { logger.Panic("b") })
	log.SetFlags(0)
	log.SetOutput(os.Stdout)
	log.Print(text.String())
}
