//go:build stdonly

package native

import (
	"errors"

	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode"
)

// loopFor is never needed in a worker, which so compiles without the rewriter.
func loopFor(*usercode.Lock, rebuild.Files) (string, error) {
	return "", errors.ErrUnsupported
}
