// Package internal carries the text of the locks, so that a lone binary can show it.
package internal

import "embed"

// Source holds the simulator's copies of the locks, under LocksDir, and its mem, under MemDir.
//
//go:embed generated/locks/*.go mem/*.go
var Source embed.FS

// The folders of Source.
const (
	LocksDir = "generated/locks"
	MemDir   = "mem"
)
