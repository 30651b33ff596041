package gocmd

import (
	"slices"
	"strings"
	"testing"
)

func TestIsGo(t *testing.T) {
	for _, program := range []string{"go", "/usr/local/go/bin/go", "./go", "go1.25.3", "go1.27rc1", "gotip", "go.exe"} {
		if !IsGo(program) {
			t.Errorf("%s is go", program)
		}
	}
	for _, program := range []string{"", "gofmt", "cargo", "./go/server", "go1.25.3.test", "go-server", "go2"} {
		if IsGo(program) {
			t.Errorf("%q is not go", program)
		}
	}
}

var lines = []struct {
	typed, goflags    string
	want              string // with O for the overlay's flag
	packages, overlay string
	buildFlags        string
	onlyBuilds        bool
}{
	{typed: "run .", want: "run O .", packages: "."},
	{typed: "run -race a.go b.go c -overlay x d.go", want: "run O -race a.go b.go c -overlay x d.go",
		packages: "a.go b.go", buildFlags: "-race=true"},
	{typed: "run --tags x -exec y -- ./p q.go", want: "run O --tags x -exec y -- ./p q.go",
		packages: "./p", buildFlags: "-tags=x"},
	{typed: "run -n p@v1", want: "run O -n p@v1", packages: "p@v1", onlyBuilds: true},
	{typed: "-C d run .", want: "run -C d O .", packages: "."},
	{typed: "build --C=d -o -overlay a b", want: "build -C d O -o -overlay a b", packages: "a b", onlyBuilds: true},
	{typed: "install -overlay a --overlay=b p", goflags: "-overlay=c", want: "install O O O p",
		packages: "p", overlay: "b", onlyBuilds: true},
	{typed: "build", goflags: `-x "-overlay=a b"`, want: "build O", overlay: "a b", onlyBuilds: true},
	{typed: "build -overlay=", goflags: "-overlay=a", want: "build O O", onlyBuilds: true},
	{typed: "build -overlay", want: "build O -overlay", onlyBuilds: true},
	{typed: "test", want: "test O -count=1"},
	{typed: "test -bench . a b -trimpath", want: "test O -count=1 -bench . a b -trimpath",
		packages: "a b", buildFlags: "-trimpath=true"},
	{typed: "test a -test.count 3", want: "test O a -test.count 3", packages: "a"},
	{typed: "test a", goflags: "-count=2", want: "test O a", packages: "a"},
	{typed: "test -run -count a", want: "test O -count=1 -run -count a", packages: "a"},
	{typed: "test a -args -count 3 -c", want: "test O -count=1 a -args -count 3 -c", packages: "a"},
	{typed: "test a -- -c", want: "test O -count=1 a -- -c", packages: "a"},
	{typed: "test a -overlay x b -c", want: "test O -count=1 a O b -c", packages: "a", overlay: "x"},
	{typed: "test -mine a -race", want: "test O -count=1 -mine a -race", buildFlags: "-race=true"},
	{typed: "test -mine=1 a -race", want: "test O -count=1 -mine=1 a -race"},
	{typed: "test a -c", want: "test O a -c", packages: "a", onlyBuilds: true},
	{typed: "test -c=false a", want: "test O -count=1 -c=false a", packages: "a"},
}

func TestALineIsReadAsGoReadsIt(t *testing.T) {
	for _, c := range lines {
		l, err := parse(strings.Fields("go " + c.typed))
		if err != nil {
			t.Errorf("%s: %v", c.typed, err)
			continue
		}
		l.defaults = parseGOFLAGS(c.goflags)
		overlay, _ := l.value("overlay")
		rewritten := strings.ReplaceAll(strings.Join(l.with("ours")[1:], " "), "-overlay=ours", "O")
		got := []string{rewritten, strings.Join(l.packages, " "), overlay, strings.Join(l.buildFlags(), " ")}
		if want := []string{c.want, c.packages, c.overlay, c.buildFlags}; !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", c.typed, got, want)
		}
		if l.runs() == c.onlyBuilds {
			t.Errorf("%s: runs is %v", c.typed, l.runs())
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range lines {
		f.Add(c.typed, c.goflags)
	}
	f.Fuzz(func(t *testing.T, typed, goflags string) {
		before, err := parse(strings.Split("go "+typed, " "))
		if err != nil {
			return
		}
		before.defaults = parseGOFLAGS(goflags)
		after, err := parse(before.with("ours"))
		if err != nil {
			t.Fatal(err)
		}
		after.defaults = before.defaults
		if overlay, _ := after.value("overlay"); overlay != "ours" {
			t.Errorf("the overlay is %q", overlay)
		}
		if _, counted := after.value("count"); after.verb == test && after.runs() && !counted {
			t.Error("the test may be cached")
		}
		same := slices.Equal(after.packages, before.packages) && slices.Equal(after.buildFlags(), before.buildFlags())
		if !same || after.runs() != before.runs() || after.folder() != before.folder() {
			t.Errorf("%+v became %+v", before, after)
		}
	})
}
