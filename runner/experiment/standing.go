package experiment

// Standing is how a lock's throughput compares with the best one's.
type Standing string

// The standings.
const (
	StandingBest       Standing = "best"
	StandingTied       Standing = "tied"       // surely within 5% of it
	StandingSlower     Standing = "slower"     // surely below it, and not tied
	StandingUnresolved Standing = "unresolved" // the rounds cannot tell
)

// Ratio is one median throughput over another. Its confidence interval comes from the
// rounds that ran in the same blocks.
type Ratio struct {
	Ratio float64 `json:"ratio"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// Standing says what the interval shows. It is never StandingBest.
func (r Ratio) Standing() Standing {
	const tie = 0.05
	switch {
	case r.Low >= 1-tie && r.High <= 1+tie:
		return StandingTied
	case r.High < 1:
		return StandingSlower
	}
	return StandingUnresolved
}

// Placing is where a result stands among those of equal settings.
type Placing struct {
	VsBest   *Ratio    `json:"vs_best"`
	Standing *Standing `json:"standing"`
	// SharesRank says why it has the rank of a faster lock: tied or unresolved.
	SharesRank *Standing `json:"shares_rank"`
}

// State is a result in one state of a machine that changed during the run.
type State struct {
	Blocks    []int    `json:"blocks"` // places in Rounds
	LineCost  *float64 `json:"line_cost_ns"`
	OpsPerSec float64  `json:"ops_per_sec"`
	Rank      *int     `json:"rank"`
	Placing
}

// Points groups things by their settings, in the order of first appearance, and
// returns their places. The locks at one point are compared with each other.
func Points[T interface{ point() Settings }](all []T) (points [][]int) {
	placeOf := map[Settings]int{}
	for i := range all {
		settings := all[i].point()
		if _, seen := placeOf[settings]; !seen {
			placeOf[settings], points = len(points), append(points, nil)
		}
		points[placeOf[settings]] = append(points[placeOf[settings]], i)
	}
	return points
}

func (s Settings) point() Settings { return s }
