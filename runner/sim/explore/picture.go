package explore

import (
	"github.com/locklab/locklab/runner/sim/explore/internal/listing"
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/explore/internal/picture"
)

// Event is a step that was taken.
type Event = picture.Event

// Position is a line of a lock's source. The zero Position is outside the lock.
type Position = model.Position

// SourceLine is a line of a lock's source, as a viewer should read it.
type SourceLine = listing.Line

// Cache says where an access found its word. It is empty for other steps.
type Cache = picture.Cache

// The places.
const (
	Hit      = picture.Hit
	Miss     = picture.Miss
	Buffered = picture.Buffered
)

// Caches is what the caches and the memory hold after a step, and what that step asked of them.
type Caches = picture.Caches

// CacheLine is 64 bytes of memory, and the copies of them.
type CacheLine = picture.CacheLine

// CacheCopy is what one thread's cache has of a line.
type CacheCopy = picture.CacheCopy

// CopyState says what a cache may do with its copy of a line.
type CopyState = picture.CopyState

// The states.
const (
	Modified = picture.Modified // it is the only copy, and has been written
	Shared   = picture.Shared   // it agrees with the memory, and other caches may have it too
	Invalid  = picture.Invalid  // the cache has lost the line, or never had it
)

// CacheAccess is one read or write of a word, and what it caused on the bus.
type CacheAccess = picture.CacheAccess

// FromMemory is the supplier of a line that no cache has modified.
const FromMemory = picture.FromMemory

// BusMessage is what a cache tells all others when it misses.
type BusMessage = picture.BusMessage

// The messages.
const (
	BusRead             = picture.BusRead             // it wants a copy
	BusReadForOwnership = picture.BusReadForOwnership // it wants the only copy
	BusInvalidate       = picture.BusInvalidate       // it has a copy, and wants all others gone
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
