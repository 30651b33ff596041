// Package model runs a lock's code for the checker, and says which moves there are from a state.
//
// What a thread does next depends only on the answers that it has had: the values it loaded, the clock, its
// random draws. So each thread's code is unfolded, as far as needed, into a graph of places (place.go). An
// engine does that (engine.go). A [State] of the whole machine is then a short list of numbers: each thread's
// place and store buffer, and the value of each word (state.go). A [Mover] lists the moves from a state, and
// each move checks the promises that a single step can break (promises.go).
package model
