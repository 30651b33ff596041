// Package explore runs the locks one simulated memory access at a time. [Verify]
// tries all schedules within stated bounds, and a [Session] follows a single one.
//
// What a thread does next depends only on the answers it has had: the values it
// loaded, the clock, its random draws. So each thread's code is unfolded, as far
// as needed, into a graph of places, by running the real source alone with made-up
// answers (replay.go, place.go). A state of the whole machine is then a short list
// of numbers: each thread's place and store buffer, and the value of each word
// (state.go). States can be compared exactly, copied and taken back, which a
// running goroutine cannot.
//
// Everything here may be used from several goroutines, one for each Session.
package explore
