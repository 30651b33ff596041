// Package iter has the types of sequences. Go runs a pulled sequence as a coroutine, which the machine lacks.
package iter

import "locklab/machine"

type Seq[V any] func(yield func(V) bool)
type Seq2[K, V any] func(yield func(K, V) bool)

func Pull[V any](Seq[V]) (next func() (V, bool), stop func()) {
	machine.Refuse("iter.Pull", "range over the sequence")
	return nil, nil
}

func Pull2[K, V any](Seq2[K, V]) (next func() (K, V, bool), stop func()) {
	machine.Refuse("iter.Pull2", "range over the sequence")
	return nil, nil
}
