package runner

import (
	"fmt"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim"
)

func simulatedTarget(name experiment.Machine) (target, error) {
	machine, err := sim.Load(name)
	if err != nil {
		return target{}, fmt.Errorf("%s: %w", experiment.SettingMachine, err)
	}
	return target{machine.Topology(), machine.Complete}, nil
}
