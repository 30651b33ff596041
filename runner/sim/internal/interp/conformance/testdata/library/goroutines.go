package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

func try(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

// apart waits for f to end in a goroutine of its own.
func apart(f func()) {
	done := make(chan bool)
	go func() {
		defer close(done)
		f()
	}()
	<-done
}

type key string

// foreign is a context that package context knows nothing of.
type foreign struct {
	context.Context
	done chan struct{}
}

func (f foreign) Done() <-chan struct{} { return f.done }

func (f foreign) Err() error {
	select {
	case <-f.done:
		return context.Canceled
	default:
		return nil
	}
}

func contexts() {
	root, cancel := context.WithCancelCause(context.WithValue(context.Background(), key("k"), 1))
	child, stopChild := context.WithTimeout(root, time.Hour)
	defer stopChild()
	free := context.WithoutCancel(child)
	called := make(chan bool)
	stop := context.AfterFunc(child, func() { close(called) })
	_, hasDeadline := child.Deadline()
	fmt.Println(child.Err(), context.Cause(child), child.Value(key("k")), child.Value("k"), hasDeadline)
	cancel(errors.New("why"))
	<-called
	fmt.Println(child.Err(), context.Cause(child), stop(), free.Err(), free.Done() == nil, free.Value(key("k")))
	fmt.Println(context.Background(), context.TODO())

	short, stopShort := context.WithTimeoutCause(context.Background(), time.Millisecond, io.EOF)
	defer stopShort()
	inner, stopInner := context.WithTimeout(short, time.Hour)
	defer stopInner()
	<-inner.Done()
	fmt.Println(inner.Err(), context.Cause(inner), errors.Is(short.Err(), context.DeadlineExceeded))

	past, stopPast := context.WithDeadline(context.Background(), time.Time{})
	stopPast()
	never, stopNever := context.WithTimeout(context.Background(), 1<<63-1)
	stopNever()
	fmt.Println(past.Err(), never.Err())

	parent := foreign{context.Background(), make(chan struct{})}
	below, stopBelow := context.WithCancel(parent)
	defer stopBelow()
	close(parent.done)
	<-below.Done()
	fmt.Println(below.Err())
	try(func() { context.WithValue(root, []int{}, 1) })
	try(func() { context.WithValue(root, nil, 1) })
}

func timers() {
	timer := time.NewTimer(time.Millisecond)
	time.Sleep(20 * time.Millisecond)
	fmt.Println(len(timer.C), cap(timer.C), timer.Reset(time.Millisecond))
	fmt.Println((<-timer.C).IsZero(), timer.Stop())
	rung := make(chan bool)
	later := time.AfterFunc(time.Hour, func() { rung <- true })
	fmt.Println(later.C == nil, later.Reset(0), <-rung, later.Stop(), later.Reset(0), <-rung)
	ticker := time.NewTicker(time.Millisecond)
	fmt.Println((<-ticker.C).Before(<-ticker.C))
	ticker.Stop()
	try(func() { time.NewTicker(0) })
}

func primitives() {
	var once sync.Once
	try(func() { once.Do(func() { panic("once") }) })
	once.Do(func() { fmt.Println("twice") })
	var group sync.WaitGroup
	try(group.Done)
	var shared sync.RWMutex
	shared.RLocker().Lock()
	fmt.Println(shared.TryLock(), shared.TryRLock())
	pool := sync.Pool{New: func() any { return 1 }}
	pool.Put(nil)
	fmt.Println(pool.Get(), new(sync.Pool).Get())

	var small atomic.Int32
	var word atomic.Uint64
	var pointer atomic.Pointer[int]
	fmt.Println(small.Add(-1<<31), small.Add(-1), small.And(-2), small.Or(-8))
	fmt.Println(small.CompareAndSwap(-2, 3), small.Swap(1))
	fmt.Println(word.Add(1<<64-1), word.CompareAndSwap(0, 1), pointer.CompareAndSwap(nil, new(7)), *pointer.Load())

	reader, writer := io.Pipe()
	go func() {
		fmt.Fprint(writer, "through a pipe")
		writer.Close()
	}()
	text, err := io.ReadAll(reader)
	fmt.Println(string(text), err)
}

func exits() {
	apart(func() {
		defer func() { fmt.Println("exit", recover()) }()
		runtime.Goexit()
	})
	apart(func() {
		func() {
			defer func() { fmt.Println("panic in exit", recover()) }()
			defer panic(1)
			runtime.Goexit()
		}()
		fmt.Println("went on")
	})
	apart(func() {
		defer func() { fmt.Println("exit in panic", recover()) }()
		defer runtime.Goexit()
		panic(2)
	})
	apart(func() {
		defer func() { fmt.Println("sender", recover()) }()
		c := make(chan int)
		time.AfterFunc(time.Millisecond, func() { close(c) })
		select {
		case c <- 1:
		case <-make(chan int):
		}
	})
	try(func() { panic(nil) })
	try(func() { _ = make(chan int, negative) })
}

var negative = -1

func main() {
	contexts()
	timers()
	primitives()
	exits()
}
