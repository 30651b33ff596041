package profile

import (
	"bytes"
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"
)

func sample(t testing.TB) []byte {
	t.Helper()
	text, err := os.ReadFile("testdata/format1.json")
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func TestTheSampleOfFormat1OpensWhole(t *testing.T) {
	p, err := parse(sample(t))
	if err != nil {
		t.Fatal(err)
	}
	l := p.Locks[0]
	if l.Name != "Cache.mu" || l.Goroutines != 200 || l.Hold.P50 != 22 || l.Sites[1].Access != OnlyReads {
		t.Errorf("got %+v", l)
	}
	again, _ := json.Marshal(p)
	var saved, written any // JSON of any shape
	if json.Unmarshal(sample(t), &saved) != nil || json.Unmarshal(again, &written) != nil {
		t.Fatal("it is not JSON")
	}
	if !hasAllOf(written, saved) {
		t.Error("writing it again loses or changes a field")
	}
}

// hasAllOf lets later releases add fields.
func hasAllOf(later, earlier any) bool {
	switch earlier := earlier.(type) {
	case map[string]any:
		fields, _ := later.(map[string]any)
		for name, value := range earlier {
			if field, has := fields[name]; !has || !hasAllOf(field, value) {
				return false
			}
		}
		return true
	case []any:
		items, _ := later.([]any)
		for i, value := range earlier {
			if len(items) != len(earlier) || !hasAllOf(items[i], value) {
				return false
			}
		}
		return true
	}
	return reflect.DeepEqual(later, earlier)
}

func TestABadProfileIsRefusedWithItsCause(t *testing.T) {
	for _, c := range []struct{ old, changed, wanted string }{
		{`"profile_format": 1`, `"profile_format": 2, "seconds": "new"`, "use a newer locklab"},
		{`"profile_format"`, `"format"`, "not a profile"},
		{`"kind": "mutex"`, `"kind": "spin"`, `unknown kind "spin"`},
		{`"goroutines": 200`, `"goroutines": "many"`, `"goroutines" has a wrong kind`},
		{`"goroutines": 200`, `"goroutines": -1`, `"goroutines" is -1`},
		{`"p50": 22`, `"p50": 1e300`, `"p50" is 1e+300`},
		{`"read_share": 0`, `"read_share": 90`, "a share above 1"},
		{`"cluster": 0`, `"cluster": 99999999`, "impossible timeline"},
		{`"instances": 1,`, `"instances": 1`, "damaged at line"},
		{"\n}\n", "", "cut off"},
		{"\n}\n", ",\n}", "damaged at line"},
	} {
		text := bytes.Replace(sample(t), []byte(c.old), []byte(c.changed), 1)
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), c.wanted) {
			t.Errorf("with %s, got %v; want %q", c.changed, err, c.wanted)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample(f))
	f.Add([]byte(`{"profile_format":1,"locks":[{"name":"a","kind":"mutex","sites":[{"site":"a.go:1"}]}]}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		p, err := parse(text)
		if err != nil {
			return
		}
		again, err := json.Marshal(p)
		if _, refusal := parse(again); err != nil || refusal != nil {
			t.Errorf("what was accepted cannot be saved and opened again: %v, %v", err, refusal)
		}
	})
}
