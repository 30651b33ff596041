package sim

import (
	"fmt"
	"testing"
)

func TestAMachineFileOfTheFirstFormatOpensWhole(t *testing.T) {
	machine, err := Load("testdata/format1.toml")
	if err != nil {
		t.Fatal(err)
	}
	m := machine.model
	got := fmt.Sprintln(m.description, m.cpus, m.clusters, m.caches, 1<<m.lineShift,
		m.jitter/100, int64(m.duration), m.cost, m.bus, m.kernel, m.backoff)
	want := "Every key 12 3 true 128 10 3000000 {3 11 60 170 13 23} {4 7 9 false} {2000000 4000 500 6000} " +
		"map[local-max:5µs local-min:250ns max:30µs min:150ns remote-max:80µs remote-min:8µs]\n"
	if got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}

func TestAMachineFileWithLevelsOpensWhole(t *testing.T) {
	machine, err := Load("testdata/levels.toml")
	must(t, err)
	m, shape := machine.model, machine.Topology()
	got := fmt.Sprint(m.directory, m.holdOff, m.cost.miss, shape.Cores[1], shape.LLCs[1], shape.Nodes[1], shape.Sockets)
	for _, l := range m.levels {
		got += fmt.Sprint(" ", l.miss)
	}
	if want := "true 30ns 25ns 1,9 2-3,10-11 4-7,12-15 [0-15] 8ns 25ns 70ns 110ns"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
