package pages

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// MachinePage describes a machine, and where threads sit on it.
type MachinePage struct {
	Machine   topology.Machine
	Simulated bool
	Place     topology.Place
	Layout    topology.Layout
	LineCosts *experiment.LineCosts // nil unless they were measured
	Saved     *SavedMachine
}

// MarshalJSON writes the counts and the placement, with the whole machine after them.
func (p MachinePage) MarshalJSON() ([]byte, error) {
	m := p.Machine
	return json.Marshal(struct {
		CPUs      int                   `json:"cpus"`
		Cores     int                   `json:"cores"`
		Sockets   int                   `json:"sockets"`
		NUMANodes int                   `json:"numa_nodes"`
		LLCGroups int                   `json:"llc_groups"`
		Placement []topology.Seat       `json:"placement"`
		Clusters  int                   `json:"clusters"`
		Basis     topology.Clusters     `json:"cluster_basis"`
		MadeUp    bool                  `json:"made_up_clusters"`
		Simulated bool                  `json:"simulated"`
		Machine   topology.Machine      `json:"machine"`
		LineCosts *experiment.LineCosts `json:"line_costs"`
		Saved     *SavedMachine         `json:"saved_machine,omitempty"`
	}{
		len(m.CPUs), len(m.Cores), len(m.Sockets), len(m.Nodes), len(m.LLCs), p.Layout.Seats,
		p.Layout.Clusters, p.Layout.Basis, p.Layout.MadeUp, p.Simulated, m, p.LineCosts, p.Saved,
	})
}

// Page returns the whole page.
func (p MachinePage) Page() doc.Page {
	const tallestPicture = 48
	summary := MachineFacts(p.Machine)
	summary[0].Lead, summary[0].Role = cmp.Or(p.Machine.Model, "unknown processor"), theme.Strong
	if p.Simulated {
		summary = slices.Insert(summary, 0, doc.Noted("SIMULATED", theme.Simulated, "this machine is a model"))
	}
	page := doc.Page{
		summary,
		&doc.Picture{Draw: func(width int) []string {
			return chart.Machine(chart.Seating{Machine: p.Machine, Seats: p.Layout.Seats}, width, tallestPicture)
		}},
		doc.Notes{p.placement()},
		&doc.Picture{Draw: func(width int) []string { return Seats(p.Layout.Seats, width) }},
	}
	if p.Saved != nil {
		page = page[:1]
	}
	if p.LineCosts != nil {
		page = append(page, doc.Heading{Level: 3, Text: "Time to pass a cache line between two CPUs"},
			&doc.Picture{Draw: func(width int) []string { return chart.HeatMap(*p.LineCosts, width, tallestPicture) }})
	}
	if p.Saved != nil {
		page = append(page, p.Saved.page()...)
	}
	return page
}

// MachineFacts counts a machine's parts, and then gives its caches if they are known.
func MachineFacts(m topology.Machine) doc.Notes {
	facts := doc.Notes{{Text: strings.Join([]string{
		words.Plural(len(m.CPUs), "CPU"), words.Plural(len(m.Cores), "core"), words.Plural(len(m.Sockets), "socket"),
		words.Plural(len(m.Nodes), "NUMA node"), words.Plural(len(m.LLCs), "last-level cache"),
	}, ", ")}}
	if caches := cachesText(m.Caches); caches != "" {
		facts = append(facts, doc.Note{Lead: "Caches", Text: caches})
	}
	role := theme.Caution
	if m.PinFailure != "" { // the defaults allow for both facts, and the user can change neither
		role = theme.Plain
	}
	if m.Speeds != nil {
		var groups []string
		for _, cpus := range m.Speeds {
			if m.PinFailure == "" {
				groups = append(groups, "CPUs "+cpus.String())
			} else {
				groups = append(groups, words.Plural(len(cpus), "CPU"))
			}
		}
		facts = append(facts, doc.Noted("Mixed cores", role, "from fast to slow, "+strings.Join(groups, ", then ")))
	}
	if m.PinFailure != "" {
		facts = append(facts, doc.Noted("No pinning", role,
			words.Line(m.PinFailure)+"; auto starts "+words.Plural(m.AutoThreads(), "thread")))
	}
	return facts
}

func cachesText(caches []topology.Cache) string {
	var parts []string
	for _, cache := range caches {
		if cache.Kind == topology.CacheInstruction || cache.Size == 0 {
			continue
		}
		size := fmt.Sprintf("%d KiB", cache.Size>>10)
		if cache.Size >= 1<<20 {
			size = fmt.Sprintf("%.4g MiB", float64(cache.Size)/(1<<20))
		}
		parts = append(parts, fmt.Sprintf("L%d %d × %s", cache.Level, len(cache.Shared), size))
	}
	return strings.Join(parts, ", ")
}

func (p MachinePage) placement() doc.Note {
	return doc.Noted("Placement", theme.Strong,
		fmt.Sprintf("%s, place %s, %s", words.Plural(len(p.Layout.Seats), "thread"), p.Place, Clusters(p.Layout)))
}

// Clusters counts a layout's clusters, and says where they come from.
func Clusters(layout topology.Layout) string {
	count := words.Plural(layout.Clusters, "cluster")
	switch {
	case layout.MadeUp:
		return count + ", made up"
	case layout.Clusters > 1:
		return count + " by " + string(layout.Basis)
	}
	return count
}

// Seats gives each thread's CPU and cluster, in columns.
func Seats(seats []topology.Seat, width int) []string {
	items := make([]string, len(seats))
	for i, seat := range seats {
		cluster := theme.Series(seat.Cluster).Paint(topology.ClusterName(seat.Cluster))
		items[i] = ThreadName(seat.Thread) + " " + CPUName(seat.CPU) + " " + cluster
	}
	widest := text.Widest(items)
	for i := range items {
		items[i] = text.Fit(items[i], widest)
	}
	return text.Flow(items, width)
}

// ThreadName is t0, t1 and so on.
func ThreadName(thread int) string { return "t" + strconv.Itoa(thread) }

// CPUName is cpu0, cpu1 and so on.
func CPUName(cpu int) string {
	if cpu == topology.Unpinned {
		return "unpinned"
	}
	return "cpu" + strconv.Itoa(cpu)
}
