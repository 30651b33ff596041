package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/runner"
)

// hostFlags choose the computer that workers run on.
type hostFlags struct{}

func addHosts(*cobra.Command) *hostFlags { return &hostFlags{} }

// open returns the one host that the flags name, and a function that lets it go.
func (f *hostFlags) open(context.Context) (host runner.Host, release func(), err error) {
	host, err = runner.Local()
	return host, func() {}, err
}
