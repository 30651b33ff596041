//go:build stdonly

package native

import (
	"errors"

	"github.com/locklab/locklab/internal/own"
	"github.com/locklab/locklab/internal/rebuild"
)

// loopFor is never needed in a worker, which so compiles without the rewriter.
func loopFor(*own.Lock, rebuild.Files) (string, error) {
	return "", errors.ErrUnsupported
}
