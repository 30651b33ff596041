package compile

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/sim/internal/interp"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// loops end for any whole type T, any A from 0 to 99, any B from 101 to 120, and any step S from 1 to 3.
var loops = []string{
	"for i = A; i < B; i += S {}",
	"for i = A; i <= B; i += S {}",
	"for i = A; B > i; i++ {}",
	"for i = B; i > A+3; i -= S {}",
	"for i = B; i != A; i-- {}",
	"for i = B; i != A%50; i += 127 { if j++; j == 120 { break } }", // it wraps round
	"for j = range T(B) {}",
	"for i = A; i+2 < B; i++ { j = i - 1 }",
	"for i = A; i < B; i++ { j += 2 }",
	"for i, j = A, B; i < j; i, j = i+1, j-1 {}",
	"for i = A; i < B; i++ { j, k = k, i }",
	"for i, j = A, A; j < B; i++ { j = i }",
	"for i = A; i < B; i++ { for range 5 {} }",
	"for i = A; i < B; i = i*2 + 1 { if i > 60 { break } }",
}

func TestSkippingRoundsChangesNeitherTheirNumberNorAnyValue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 27))
	var body strings.Builder
	for _, kind := range []string{"int", "int8", "uint8", "uint32", "int64"} {
		for _, loop := range slices.Repeat(loops, 3) {
			filled := strings.NewReplacer("T", kind, "A", fmt.Sprint(random.IntN(100)),
				"B", fmt.Sprint(101+random.IntN(20)), "S", fmt.Sprint(1+random.IntN(3))).Replace(loop)
			fmt.Fprintf(&body, "{ var i, j, k %s; %s; l.out.Store(int64(i)<<32 + int64(j)<<16 + int64(k)) }\n",
				kind, filled)
		}
	}
	text := "package p; import \"sync/atomic\"; type L struct{ out atomic.Int64 }; func (l *L) Unlock() {}\n" +
		"func (l *L) Lock() {\n" + body.String() + "}"
	lock := must(load.ReadText(t.Context(), usercode.File{Name: "p.go", Text: text}))
	p := must(Program(t.Context(), lock, interp.Timing))
	want, _ := roundsAndStores(t, p, 0)
	for _, most := range []uint64{7, 1000} {
		got, skipped := roundsAndStores(t, p, most)
		if skipped < 2000 {
			t.Errorf("only %d rounds were skipped", skipped)
		}
		for i, line := range strings.Split(strings.TrimSpace(body.String()), "\n") {
			if got[i] != want[i] {
				t.Errorf("%s: the rounds and the result are %x, want %x", line, got[i], want[i])
			}
		}
	}
}

// roundsAndStores returns, for each store of one call of Lock, the rounds before it and the value.
func roundsAndStores(t *testing.T, p *interp.Program, most uint64) (all [][2]uint64, skipped uint64) {
	var heap interp.Heap
	_, first, err := p.Build(t.Context(), &heap, interp.Setting{Threads: 1, CPUs: 1})
	thread := must(must(first, err).Join(t.Context(), &heap, 0))
	for rounds := uint64(0); ; {
		switch r := thread.Run(0); {
		case r.Kind == interp.Inside:
			return all, skipped
		case r.Kind == interp.Loop && most == 0:
			rounds++
		case r.Kind == interp.Loop:
			n := thread.SkipRounds(most)
			rounds, skipped = rounds+1+n, skipped+n
		case r.Op == mem.Store:
			all, rounds = append(all, [2]uint64{rounds, r.Value}), 0
		}
	}
}
