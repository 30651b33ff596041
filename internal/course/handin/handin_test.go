package handin

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/system/files"
)

const (
	part   = `"preset": {"name": "quiz", "source": ""}, "steps": [{"kind": "question", "answer": "b"}]`
	ofOne  = `{"hand_in_format": 2, "name": "Ada", "id": "1", "partners": [{"name": "Bob"}], ` + part + `}`
	ofMany = `{"hand_in_format": 2, "name": "Ada", "exercises": [{` + part + `, "report": {}}, {` + part + `}]}`
)

func TestADamagedHandInSaysWhatIsWrong(t *testing.T) {
	for _, c := range [][3]string{
		{`"hand_in_format": 2`, `"hand_in_format": 3`, "later locklab"},
		{`"hand_in_format": 2`, `"format": 2`, "no hand-in"},
		{`"Bob"`, `" ada "`, "twice"},
		{`"Bob"`, `""`, "partner needs a name"},
		{`"steps": [`, `"steps": [` + strings.Repeat("{},", mostItems), "more than 200"},
		{`"steps": [`, `"steps": 1, "x": [`, "replaced by something else"},
		{`"steps"`, `"stops"`, "not there"},
		{`"id"`, `"exercises": [{` + part + `}], "id"`, "both"},
		{`"b"`, `"` + strings.Repeat("b", largestWork) + `"`, "limit of 2 MiB"},
	} {
		f, err := Parse([]byte(strings.Replace(ofOne, c[0], c[1], 1)))
		if !strings.Contains(fmt.Sprint(err), c[2]) || f.Name != "Ada" {
			t.Errorf("want %q and the name, got %v and %q", c[2], err, f.Name)
		}
	}
}

func TestAHandInCannotClaimTheFirstFormatForAWholeLab(t *testing.T) {
	if f, err := Parse([]byte(strings.Replace(ofMany, ": 2", ": 1", 1))); err == nil {
		t.Errorf("got %+v", f)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(ofOne)
	f.Add(ofMany)
	f.Fuzz(func(t *testing.T, text string) {
		first, err := Parse([]byte(text))
		if err != nil {
			return
		}
		saved, _ := files.MarshalJSON(first)
		again, err := Parse(saved)
		if err != nil || !reflect.DeepEqual(again.Team(), first.Team()) ||
			!reflect.DeepEqual(again.Parts(), first.Parts()) {
			t.Errorf("%+v came back as %+v, %v", first, again, err)
		}
	})
}
