package process

import (
	"context"
	"errors"
	"runtime/metrics"
	"time"
)

// ErrMemory is the cause of a context that [WithinMemory] has ended.
var ErrMemory = errors.New("memory ran out")

// WithinMemory returns a context that ends when the live heap has passed so many bytes. It is the last
// resort for work that cannot count its own memory.
func WithinMemory(ctx context.Context, bytes int) (context.Context, context.CancelFunc) {
	limited, end := context.WithCancelCause(ctx)
	go func() {
		const every = 20 * time.Millisecond
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		for {
			select {
			case <-limited.Done():
				return
			case <-time.After(every):
			}
			if metrics.Read(live); live[0].Value.Uint64() > uint64(bytes) {
				end(ErrMemory)
			}
		}
	}()
	return limited, func() { end(nil) }
}
