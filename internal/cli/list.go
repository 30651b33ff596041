package cli

import (
	"github.com/spf13/cobra"

	"github.com/locklab/locklab/locks"
)

func (a *app) listCommand() *cobra.Command {
	return &cobra.Command{Use: "list", Short: "Show the catalog", Args: atMostArgs(0), RunE: func(*cobra.Command, []string) error {
		var lines []string
		for _, entry := range locks.Catalog() {
			lines = append(lines, entry.Name+"\t"+entry.Summary)
		}
		return a.printLines(lines)
	}}
}
