package sync

// outcome is how the only call of a function ended. If it panicked, every caller panics with the same value.
type outcome struct {
	once     Once
	returned bool
	problem  any
}

func (o *outcome) await(f func()) {
	o.once.Do(func() {
		defer o.notePanic()
		f()
		o.returned = true
	})
	if !o.returned {
		panic(o.problem)
	}
}

func (o *outcome) notePanic() {
	if !o.returned {
		o.problem = recover()
		panic(o.problem)
	}
}

func OnceFunc(f func()) func() {
	o := new(outcome)
	return func() { o.await(f) }
}

func OnceValue[T any](f func() T) func() T {
	o := new(outcome)
	var value T
	compute := func() { value = f() }
	return func() T {
		o.await(compute)
		return value
	}
}

func OnceValues[T1, T2 any](f func() (T1, T2)) func() (T1, T2) {
	o := new(outcome)
	var first T1
	var second T2
	compute := func() { first, second = f() }
	return func() (T1, T2) {
		o.await(compute)
		return first, second
	}
}
