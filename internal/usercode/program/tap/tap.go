package tap

// Tap is the shared memory, and the thread that beats its clock.
type Tap struct{}

// Start makes the memory. remote asks for fewer samples, since they have to cross a network.
func Start(remote bool) (*Tap, error) { return &Tap{}, nil }

// Environment returns the NAME=value that has a program record into the tap.
func (t *Tap) Environment() string { return "" }

// Take returns what has been recorded since the last call. Call it about ten times a second.
func (t *Tap) Take() Batch { return Batch{} }

// Close ends the recording.
func (t *Tap) Close() {}
