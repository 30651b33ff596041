package chart

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

var styles = []theme.Terminal{{}, {ASCII: true}, {Color: true}}

func checkFits(t *testing.T, s theme.Terminal, lines []string, width, height int) {
	t.Helper()
	drawn := s.Adapt(text.Join(lines))
	switch {
	case len(lines) > height || slices.ContainsFunc(lines, func(line string) bool { return text.Width(line) > width }):
		t.Fatalf("this does not fit %dx%d:\n%s", width, height, drawn)
	case s.ASCII && s.Spell(drawn) != drawn, !s.Color && strings.Contains(drawn, "\x1b"):
		t.Fatalf("this is not in the style %+v:\n%s", s, drawn)
	}
}

func TestGauge(t *testing.T) {
	for share, want := range map[float64]string{0: "    ", 1e-9: "▖   ", 0.7: "▆▆▆ ", 1: "▆▆▆▆", 7: "▆▆▆▆"} {
		if got := Gauge(share, 4); got != want {
			t.Errorf("%v: got %q, want %q", share, got, want)
		}
	}
}

func TestXAxisNamesAScaleThatIsNotLinear(t *testing.T) {
	for want, values := range map[string][]float64{
		"x": {1, 2, 4, 8}, "x (log scale)": {1, 2, 4, 8, 16, 32, 64}, "x (not to scale)": {0, 100, math.Inf(1)},
	} {
		p := Plot{XTitle: "x"}
		for _, at := range values {
			p.Ticks = append(p.Ticks, Tick{At: at})
		}
		if places, title := p.XAxis(); title != want || places[0] != 0 || places[len(places)-1] != 1 {
			t.Errorf("%v: %v, %q", values, places, title)
		}
	}
}

func TestCurvesPutPointsAtTheirValuesAndHideNone(t *testing.T) {
	p := Plot{
		XTitle: "x",
		Ticks:  []Tick{{1, "1"}, {2, "2"}},
		Series: []Series{{Name: "up", Values: []float64{0, 4}}, {Name: "flat", Values: []float64{4, 4}}},
	}
	want := `4 + #-----------*#
  |         .--'
2 +      .--'
  |   .--'
0 + *-'
  +-+-----------+-
    1           2
          x
* up  # flat
`
	if got := styles[1].Adapt(text.Join(Curves(p, 18, 9))); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestCurvesFitAnySize(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		p := Plot{XTitle: "hold in µs"}
		for i := range random.IntN(70) {
			p.Ticks = append(p.Ticks, Tick{float64(i * i), fmt.Sprint(i * i)})
		}
		for range random.IntN(60) {
			series := Series{Name: "Radović\x1b[2J"}
			for range p.Ticks {
				awkward := []float64{math.NaN(), 0, -1, math.Exp(40 * random.Float64())}
				series.Values = append(series.Values, awkward[random.IntN(4)])
			}
			p.Series = append(p.Series, series)
		}
		s, width, height := styles[random.IntN(3)], random.IntN(130), random.IntN(40)
		checkFits(t, s, Curves(p, width, height), width, height)
	}
}

func machineOf(cpus int) (m topology.Machine) {
	for cpu := range cpus {
		m.CPUs = append(m.CPUs, cpu)
	}
	by := func(n int) []topology.CPUSet { return slices.Collect(slices.Chunk(m.CPUs, n)) }
	m.Cores, m.LLCs, m.Nodes, m.Sockets = by(2), by(8), by(32), by(64)
	return m
}

func TestEveryMachineFits(t *testing.T) {
	for _, cpus := range []int{1, 2, 7, 16, 96, 256, 1024} {
		m := machineOf(cpus)
		layout, err := m.Arrange(cpus/2+3, topology.PlaceScatter, topology.ClustersAuto)
		if err != nil {
			t.Fatal(err)
		}
		for i, size := range [][2]int{{40, 8}, {78, 14}, {198, 55}} {
			for _, load := range []map[int]float64{nil, {0: 1, 1: 0.3}} {
				lines := Machine(Seating{m, layout.Seats, load}, size[0], size[1])
				checkFits(t, styles[i], lines, size[0], size[1])
				if len(lines) == 0 {
					t.Errorf("%d CPUs have no picture at %v", cpus, size)
				}
			}
		}
	}
}

func TestHeatMapShowsClustersAndNotNoise(t *testing.T) {
	costs := func(far float64) (c experiment.LineCosts) {
		c.CPUs = machineOf(32).CPUs
		for a := range 32 {
			for b := a + 1; b < 32; b++ {
				c.Pairs = append(c.Pairs, experiment.LineCost{A: a, B: b, Nanoseconds: []float64{40, far}[a/16^b/16]})
			}
		}
		return c
	}
	s := theme.Terminal{ASCII: true}
	for far, want := range map[float64]string{
		200: "  0  ...............################",
		42:  "  0  ...............................",
	} {
		if got := s.Adapt(HeatMap(costs(far), 40, 40)[1]); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	for _, size := range [][2]int{{20, 10}, {78, 14}, {300, 60}} {
		lines := HeatMap(costs(200), size[0], size[1])
		checkFits(t, s, lines, size[0], size[1])
		if len(lines) == 0 {
			t.Errorf("there is no map at %v", size)
		}
	}
}

func TestACurveHasItsNameAtItsEndAndItsInterval(t *testing.T) {
	p := Plot{Ticks: []Tick{{1, "1"}, {2, "2"}}, Series: []Series{
		{Name: "up", Values: []float64{0, 2}, Whiskers: map[int]experiment.Interval{1: {Low: 1, High: 4}}},
	}}
	lines := strings.Split(styles[0].Adapt(text.Join(Curves(p, 30, 8))), "\n")
	hasWhiskers := strings.HasSuffix(lines[0], "┬") && strings.HasSuffix(lines[3], "┴")
	if !hasWhiskers || !strings.HasSuffix(lines[2], "●  ● up") {
		t.Error(strings.Join(lines, "\n"))
	}
}

func TestClustersBeyondZKeepTheirNames(t *testing.T) {
	m := machineOf(256)
	layout, _ := m.Arrange(256, topology.PlaceCompact, topology.ClustersLLC)
	drawn := styles[0].Adapt(text.Join(Machine(Seating{Machine: m, Seats: layout.Seats}, 80, 48)))
	if !strings.Contains(drawn, "AF AF") {
		t.Error(drawn)
	}
}

func TestSharesAreCountedAroundTheEvenOne(t *testing.T) {
	for _, c := range []struct {
		shares      []float64
		bars, label string
	}{
		{[]float64{1, 1}, "          █          ", "0───0.5×──▲even────2×"},
		{[]float64{0, 2}, "▄         ┊         ▄", "0───0.5×──▲even────2×"},
		{append(make([]float64, 255), 256), "█         ┊         ▁", "0───0.5×──▲even──256×"},
	} {
		axis := NewShareAxis(c.shares, 21)
		bars := ansi.Strip(Columns(axis.Columns(c.shares), 1, 1, theme.Plain)[0])
		if text.Fit(bars, 21) != c.bars || axis.Labels() != c.label {
			t.Errorf("%d shares give\n%s\n%s", len(c.shares), bars, axis.Labels())
		}
	}
}
