package lab

import (
	"testing"
	"time"

	"github.com/locklab/locklab/runner/experiment"
)

func TestTheLabShowsResponsesAsTheRateIsTurnedUp(t *testing.T) {
	served := func(response time.Duration, backlog float64) experiment.Round {
		round := tenth(5e3, 5e3)
		round.Requests.Responses.Ended.Add(response, 1e4)
		round.Requests.Backlog, round.Requests.BacklogGrowth = backlog, backlog
		return round
	}
	d := drive(t, "mcs ttas threads=2 rate=100k")
	d.blocks(6, served(40, 0), served(60, 0))
	d.Shows("rate ◂ 100k ▸", "p99 response", "mcs has the shortest p99 response, 40ns.", "a higher rate")
	d.Lacks("fairness")
	d.Hit("right")
	d.blocks(6, served(60, 0), served(time.Millisecond, 1e4))
	d.Shows("rate 100k→200k: mcs p99 +50%, ttas is overloaded", "ttas cannot keep up: it serves 100 k/s.")
}
