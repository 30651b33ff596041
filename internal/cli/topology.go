package cli

import (
	"github.com/spf13/cobra"

	"github.com/locklab/locklab/topology"
)

func (a *app) topologyCommand() *cobra.Command {
	return &cobra.Command{Use: "topology", Short: "Show the machine", Args: atMostArgs(0), RunE: func(*cobra.Command, []string) error {
		machine, err := topology.Discover()
		if err != nil {
			return err
		}
		return printJSON(a, machine)
	}}
}
