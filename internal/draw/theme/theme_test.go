package theme

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestDetect(t *testing.T) {
	for _, c := range []struct {
		env      map[string]string
		terminal bool
		want     Terminal
	}{
		{map[string]string{"LANG": "de_DE.UTF-8", "TERM": "xterm"}, true, Terminal{Color: true}},
		{map[string]string{"LANG": "C.utf8", "TERM": "xterm"}, false, Terminal{}},
		{
			map[string]string{"LANG": "C.UTF-8", "LC_ALL": "C", "TERM": "xterm", "NO_COLOR": "1"},
			true, Terminal{ASCII: true},
		},
		{map[string]string{"LANG": "C.UTF-8", "TERM": "linux"}, true, Terminal{ASCII: true, Color: true}},
		{map[string]string{"TERM": "dumb"}, true, Terminal{ASCII: true}},
	} {
		if got := Detect(func(name string) string { return c.env[name] }, c.terminal); got != c.want {
			t.Errorf("%v: got %+v, want %+v", c.env, got, c.want)
		}
	}
}

func TestProseIsSpelledOutAndPicturesKeepTheirWidth(t *testing.T) {
	const line = "Radović: 2µs ±1%, 3× 日"
	ascii := Terminal{ASCII: true}
	if got, want := ascii.Spell(line), "Radovic: 2us +-1%, 3x ?"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got, want := ascii.Adapt(Bad.Paint(line)), "Radovic: 2us ~1%, 3x ??"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestALocksColourDependsNeitherOnOrderNorOnKnobs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		names := slices.Concat(usualLocks, []string{"hclh", "cna", "twa", "tolock"})
		random.Shuffle(len(names), func(a, b int) { names[a], names[b] = names[b], names[a] })
		names = names[:1+random.IntN(seriesCount)]
		colours, reversed := Locks(names), slices.Clone(names)
		slices.Reverse(reversed)
		reversed[0] += ":max=1us"
		again := Locks(reversed)
		slices.Reverse(again)
		if !slices.Equal(colours, again) || len(slices.Compact(slices.Sorted(slices.Values(colours)))) != len(names) {
			t.Fatalf("%v get %v, and in reverse %v", names, colours, again)
		}
		if i := slices.Index(names, "mcs"); i >= 0 && colours[i] != Series(0) {
			t.Fatalf("among %v, mcs has another colour", names)
		}
	}
}
