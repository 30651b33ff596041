//go:build stdonly

package native

import (
	"context"
	"errors"

	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode"
)

// compile is never needed in a worker, which so builds without a parser or the rewriter.
func compile(context.Context, *usercode.Lock, rebuild.Target, func(int)) (string, error) {
	return "", errors.ErrUnsupported
}
