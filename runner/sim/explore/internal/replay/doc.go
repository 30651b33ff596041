// Package replay is the engine that runs compiled code for a model: the simulator's copy of a catalog lock, or
// the small program of a scene.
package replay
