//go:build !linux || portable

package process

import "math"

// LeaveRealTime does nothing here.
func LeaveRealTime() {}

// Name does nothing here.
func Name() {}

// Room knows no limit here.
func Room() int { return math.MaxInt }
