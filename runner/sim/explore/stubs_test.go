package explore

import (
	"os"
	"regexp"
	"testing"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/internal/usercode/load"
)

func TestGoroutinesShareTheStandardLibraryAsInGo(t *testing.T) {
	slowtest.Serial(t)
	const path = "testdata/stubs/stubs_test.go"
	verdicts := map[string]Verdict{"Holds": Holds, "Failed": Failed, "Race": DataRace, "Deadlock": Deadlock}
	tests := regexp.MustCompile(`func (Test([A-Z][a-z]+)\w*)`)
	for _, test := range tests.FindAllStringSubmatch(string(must(os.ReadFile(path))), -1) {
		name, want := test[1], verdicts[test[2]]
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test := must(load.ReadChoice(t.Context(), path+":"+name, load.Options{}, false))
			r := must(Verify(t.Context(), test, Options{}))
			if r.Verdict != want {
				t.Errorf("got %s: %s\nwant %s", r.Verdict, r.Detail, want)
			}
		})
	}
}
