//go:build !linux

package tap

import "errors"

// Tap exists only on Linux.
type Tap struct{}

// Start returns an error.
func Start(bool) (*Tap, error) { return nil, errors.New("programs can be recorded only on Linux") }

// Environment is empty.
func (t *Tap) Environment() string { return "" }

// Take returns nothing.
func (t *Tap) Take() Batch { return Batch{} }

// Pause does nothing.
func (t *Tap) Pause(bool) {}

// Close does nothing.
func (t *Tap) Close() {}
