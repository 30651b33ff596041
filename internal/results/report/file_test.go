package report

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// samples were saved by releases. Every later one must read them whole.
func samples(t testing.TB) []string {
	paths, err := filepath.Glob("testdata/format1/*.json")
	if err != nil || len(paths) == 0 {
		t.Fatal("no samples", err)
	}
	return paths
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func sample(name string) []Source { return must(Load("testdata/format1/" + name + ".json")) }

// contains reports whether a JSON value has all that another has, and perhaps more fields.
func contains(whole, part any) bool {
	switch part := part.(type) {
	case map[string]any:
		fields, _ := whole.(map[string]any)
		for name, value := range part {
			// A rank is no measurement, and is worked out again.
			if kept, has := fields[name]; !has || name != "rank" && !contains(kept, value) {
				return false
			}
		}
		return true
	case []any:
		items, _ := whole.([]any)
		for i, value := range part {
			if len(items) != len(part) || !contains(items[i], value) {
				return false
			}
		}
		return true
	}
	return whole == part
}

// without removes a field from JSON, at every depth.
func without(value any, field string) any {
	switch value := value.(type) {
	case map[string]any:
		delete(value, field)
		for _, inner := range value {
			without(inner, field)
		}
	case []any:
		for _, inner := range value {
			without(inner, field)
		}
	}
	return value
}

func TestStoredSamplesOpenWhole(t *testing.T) {
	for _, path := range samples(t) {
		var stored, rewritten any
		if err := json.Unmarshal(must(os.ReadFile(path)), &stored); err != nil {
			t.Fatal(err)
		}
		// A ratio is worked out again from the rounds. It is now that of the two medians.
		stored = without(stored, "vs_best")
		err := json.Unmarshal(must(WriteAll(JSON, View{}, must(Load(path)))), &rewritten)
		if err != nil || !contains(rewritten, stored) {
			t.Errorf("%s lost something on the way through (%v)", path, err)
		}
	}
}

func loadBytes(t *testing.T, data []byte) ([]Source, error) {
	path := filepath.Join(t.TempDir(), "saved.json")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func TestFilesAsOtherProgramsRewriteThem(t *testing.T) {
	want := sample("mixed")[0].Record
	text := string(must(Write(JSON, View{}, want)))
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()
	withPoints := strings.NewReplacer(`"format": 1`, `"format": 1.0`, `"threads": 2`, `"threads": 2.00`)
	for name, variant := range map[string]string{
		"PowerShell":    must(utf16.String(strings.ReplaceAll(text, "\n", "\r\n"))),
		"mark":          "\ufeff" + text,
		"decimal point": withPoints.Replace(text),
		"time":          strings.NewReplacer(`T06:`, ` 06:`, `Z"`, `+0000"`).Replace(text),
		"spelling":      strings.ReplaceAll(text, `"auto"`, `" Auto "`),
		"older":         strings.ReplaceAll(text, `"machine": "real",`, ""),
	} {
		if got, err := loadBytes(t, []byte(variant)); err != nil || !reflect.DeepEqual(got[0].Record, want) {
			t.Errorf("%s: the record differs (%v)", name, err)
		}
	}
}

func TestRefusalsNameTheFileAndTheCause(t *testing.T) {
	good := string(must(os.ReadFile("testdata/format1/mixed.json")))
	for _, c := range [][2]string{
		{"", "empty"},
		{good[:len(good)/2], "cut off"},
		{good + good, "more follows"},
		{"lock,ops\nmcs,1\n", "not locklab results"},
		{`{"results": []}`, "not locklab results"},
		{`{"format": 1, "locks": []}`, "not locklab results"},
		{`{"format": 2, "results": {}}`, "newer locklab"},
		{"{\n\"format\": 1,,", "line 2"},
		{"{\"format\": 1, \"results\": [\n{\"lock\": \"a\",\n\n oops}\n]}", "line 4"},
		{`{"results": [{"threads": {}}], "format": 2}`, "newer locklab"},
		{`{"format": 1, "results": [{"name": "` + strings.Repeat("x", 2*largestPart), "16 MiB"},
		{`{"format": 1, "results": [null]}`, "result 1 names no lock"},
		{`{"format": 1, "results": [{"lock": "mcs", "status": "fine"}]}`, "unknown status"},
		{`{"format": 1, "results": [{"lock": "mcs", "status": "ok"}]}`, "no ops_per_sec"},
		{`{"format": 1, "results": [{"lock": "mcs", "status": "ok", "ops_per_sec": -1}]}`, "impossible rate"},
		{
			`{"format": 1, "results": [{"lock": "mcs", "status": "ok", "ops_per_sec": 1, ` +
				`"rounds": [1, 1], "blocks": [3, 3]}]}`,
			"blocks",
		},
		{`{"format": 1, "results": [{"threads": "two"}]}`, `"threads" has a wrong kind`},
	} {
		_, err := loadBytes(t, []byte(c[0]))
		if err == nil || !strings.Contains(err.Error(), c[1]) || !strings.Contains(err.Error(), "saved.json") {
			t.Errorf("want %q, got %v", c[1], err)
		}
	}
	huge := must(os.Create(filepath.Join(t.TempDir(), "huge.json")))
	defer huge.Close()
	if err := huge.Truncate(1 << 30); err != nil {
		t.Fatal(err)
	}
	if _, err := Load(huge.Name()); err == nil || !strings.Contains(err.Error(), "not locklab results") {
		t.Errorf("a huge file gave %v", err)
	}
}

// Whatever can be read can be shown, safely, and saved so that it reads again.
func FuzzParse(f *testing.F) {
	f.Add(must(os.ReadFile("testdata/format1/primes.json")))
	f.Add([]byte(`{"format":1,"results":[]}`))
	f.Add([]byte(`{"format":1,"results":[{"lock":"a\u001b[2J","status":"stalled","rank":1},` +
		`{"lock":"b","status":"ok","ops_per_sec":2,"rank":1,"threads":3}]}`))
	f.Add([]byte(`{"format":1,"results":[{"lock":"a","status":"ok","ops_per_sec":2,"rank":1,"rounds":[2,2,2,2,2],` +
		`"wait_ns":{"p999":-4},"interval":{"low":-1,"high":1e300}},` +
		`{"lock":"b","status":"ok","ops_per_sec":1,"rank":2,"rounds":[],"wait_ns":{},` +
		`"warnings":[{}],"placement":[{"cpu":-7}]}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		sources, err := parse(bytes.NewReader(data))
		if err != nil {
			return
		}
		for _, all := range [][]Source{sources, append(sources, sources...)} {
			for _, format := range Formats() {
				out, err := WriteAll(format, View{Width: 80, Details: true}, all)
				if err != nil || bytes.IndexByte(out, 0x1b) >= 0 {
					t.Fatalf("%s: %v\n%q", format, err, out)
				}
			}
			if _, err := parse(bytes.NewReader(must(WriteAll(JSON, View{}, all)))); err != nil {
				t.Fatal(err)
			}
		}
	})
}
