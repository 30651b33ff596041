// Locklab is a terminal lab for lock contention: real threads fight for a lock
// on real cores, and it shows throughput, fairness and queue nodes as they do.
package main

import (
	"embed"
	"os"

	"github.com/locklab/locklab/internal/cli"
	"github.com/locklab/locklab/internal/system/noquery"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode/preflight"
	"github.com/locklab/locklab/runner"
)

// source is package runner and all of ours that it imports: what it takes to compile a worker
// for a lock of the user's own, or an agent for another computer. It also shows whether the
// generated code is current.
//
//go:embed go.mod go.sum locks/*.go topology/*.go internal/gen/originals.sum internal/loop internal/mem/*.*
//go:embed runner/*.go runner/experiment/*.go runner/internal runner/workload
//go:embed runner/sim/*.go runner/sim/machines
//go:embed runner/sim/internal/generated runner/sim/internal/mem
//go:embed runner/sim/internal/interp/*.go runner/sim/internal/interp/compile/*.go runner/sim/internal/interp/driver
//go:embed internal/draw/text/shell internal/draw/text/units/*.go internal/draw/text/words internal/results/stats
//go:embed internal/system/files/textfile internal/system/files/tomlfile internal/system/process internal/system/rebuild
//go:embed internal/usercode/*.go internal/usercode/gomod/*.go internal/usercode/load/*.go
//go:embed internal/usercode/load/shape/*.go internal/usercode/slips/*.go
//go:embed all:internal/usercode/load/_stubs internal/usercode/native
//go:embed internal/usercode/profile/*.go internal/usercode/program/layout/*.go
//go:embed internal/usercode/program/tap/*.go internal/usercode/program/keeper/*.go
var source embed.FS

func main() {
	rebuild.Source = source
	noquery.Restore()
	runner.ServeIfWorker()
	preflight.ServeIfAsked()
	os.Exit(cli.Main(os.Args[1:]))
}
