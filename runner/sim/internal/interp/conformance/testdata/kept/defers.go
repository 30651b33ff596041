package main

func stop() { println(recover().(int)) }

// Only this function recovers, and it never returns in the usual way.
func alwaysPanics() {
	defer stop()
	defer func() {
		defer stop()
		panic(2)
	}()
	panic(1)
}

func twice(yield func(int) bool) { _ = yield(3) && yield(4) }

// Only the body of the loop defers.
func defersInLoop() (sum int) {
	for i := range twice {
		defer func() { sum += i }()
	}
	return 10
}

// A recover that a panic calls directly stops nothing.
func defersRecover() {
	defer stop()
	defer func() {
		defer stop()
		defer recover()
		panic(6)
	}()
	panic(5)
}

func main() {
	defersRecover()
	alwaysPanics()
	println(defersInLoop())
}

// Output:
// 6
// 5
// 2
// 1
// 17
