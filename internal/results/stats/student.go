package stats

import (
	"sync"

	"github.com/aclements/go-moremath/stats"
)

type studentKey struct {
	freedom   int
	errorRate float64
}

// studentQuantiles remembers the quantiles of Student's t, since each is found by bisection.
var studentQuantiles = struct {
	sync.Mutex
	known map[studentKey]float64
}{known: map[studentKey]float64{}}

// quantileOfT returns how many standard errors a two-sided interval reaches.
func quantileOfT(freedom int, errorRate float64) float64 {
	studentQuantiles.Lock()
	defer studentQuantiles.Unlock()
	key := studentKey{freedom, errorRate}
	if studentQuantiles.known[key] == 0 {
		studentQuantiles.known[key] = stats.InvCDF(stats.TDist{V: float64(freedom)})(1 - errorRate/2)
	}
	return studentQuantiles.known[key]
}
