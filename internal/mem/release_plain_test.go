//go:build amd64 && !race && !purego

package mem

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestReleaseStoreIsOneOrderedMove(t *testing.T) {
	out, err := exec.Command("go", "build", "-gcflags=-S", "./testdata/probe").CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	listing := string(out)
	if regexp.MustCompile(`XCHG[LQ]\t\w+, \(|LOCK`).MatchString(listing) {
		t.Errorf("a release store costs an atomic instruction:\n%s", listing)
	}
	var stored []string
	for _, m := range regexp.MustCompile(`MOV[LQ]\t\$(\d+), \d*\(`).FindAllStringSubmatch(listing, -1) {
		stored = append(stored, m[1])
	}
	want := strings.Fields("101 102 103 104 105 106 107 108 109 110 111 112 113 0 114 115")
	if !slices.Equal(stored, want) {
		t.Errorf("the compiler stores %v, want %v:\n%s", stored, want, listing)
	}
}
