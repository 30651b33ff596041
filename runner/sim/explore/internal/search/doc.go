// Package search visits the states of a model, and finds the broken promises that no single state shows:
// deadlock, livelock, starvation, and a timeout that blocks. It knows nothing of engines or of a lock's source.
package search
