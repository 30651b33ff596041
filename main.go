// Locklab is a terminal lab for lock contention: real threads fight for a lock
// on real cores, and it shows throughput, fairness and queue nodes as they do.
package main

import (
	"embed"
	"os"

	"github.com/locklab/locklab/internal/cli"
	"github.com/locklab/locklab/internal/noquery"
	"github.com/locklab/locklab/internal/rebuild"
	"github.com/locklab/locklab/runner"
)

// source is package runner and all of ours that it imports: what it takes to compile a worker
// for a lock of the user's own, or an agent for another computer. It also shows whether the
// generated code is current.
//
//go:embed go.mod go.sum locks/*.go topology/*.go runner/*.go runner/experiment/*.go runner/internal runner/workload
//go:embed runner/sim/*.go runner/sim/machines runner/sim/internal/interp/*.go runner/sim/internal/generated
//go:embed runner/sim/internal/mem internal/gen/originals.sum
//go:embed internal/files/textfile internal/files/tomlfile internal/loop internal/mem/*.* internal/process internal/rebuild
//go:embed internal/own/*.go internal/own/load/*.go internal/own/load/_stubs/*.go internal/own/native internal/stats
//go:embed internal/text/shell internal/text/units/*.go internal/text/words
var source embed.FS

func main() {
	rebuild.Source = source
	noquery.Restore()
	runner.ServeIfWorker()
	os.Exit(cli.Main(os.Args[1:]))
}
