// Package picture follows one schedule through a model. A [Session] keeps each state on the way, and tells
// each step in words and as a picture of the lock's memory.
package picture
