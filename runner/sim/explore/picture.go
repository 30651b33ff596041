package explore

import (
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/explore/internal/picture"
)

// Event is a step that was taken.
type Event = picture.Event

// Position is a line of a lock's source. The zero Position is outside the lock.
type Position = model.Position

// Cache says where an access found its word. It is empty for other steps.
type Cache = picture.Cache

// The places.
const (
	Hit      = picture.Hit
	Miss     = picture.Miss
	Buffered = picture.Buffered
)

// Picture is the machine at one moment, as a textbook would draw it.
type Picture = picture.Picture

// Word is a shared word.
type Word = picture.Word

// Node is a queue node, or another record apart from the lock.
type Node = picture.Node

// Thread is one thread's side of a Picture.
type Thread = picture.Thread

// Activity is what a thread is doing.
type Activity = picture.Activity

// The activities.
const (
	Idle      = picture.Idle
	GaveUp    = picture.GaveUp
	Acquiring = picture.Acquiring
	Running   = picture.Running // in a program
	Spinning  = picture.Spinning
	Sleeping  = picture.Sleeping
	Leaving   = picture.Leaving
	Holding   = picture.Holding
	Reading   = picture.Reading
	Releasing = picture.Releasing
	Done      = picture.Done
)
