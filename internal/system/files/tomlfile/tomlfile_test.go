package tomlfile

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/system/files/textfile"
)

const sample = `Title = "Two locks"
THREADS = [
  1_000,
  "0x10", 0x10, 1e3,
]
line_size = 64
limits.max = { on = true }

[[Step]]
hold = "1µs"
[step.check]
least = 1.5
[[step]]
`

func outline(v *Value) string {
	text := fmt.Sprintf("%s@%d", v.Key, v.Line)
	if v.Kind != List && v.Kind != Table {
		return text + "=" + v.Text
	}
	var items []string
	for _, item := range v.Items {
		items = append(items, outline(item))
	}
	return text + "(" + strings.Join(items, " ") + ")"
}

func TestEveryEncodingGivesTheSameValuesAndLines(t *testing.T) {
	const want = "@0(title@1=Two locks threads@2(threads@3=1000 threads@4=0x10 threads@4=16 threads@4=1000) " +
		"line_size@6=64 limits@7(max@7(on@7=true)) step@9(step@9(hold@10=1µs check@11(least@12=1.5)) step@13()))"
	wide := []byte{0xff, 0xfe}
	for _, r := range sample {
		wide = append(wide, byte(r), byte(r>>8))
	}
	for name, content := range map[string]string{
		"plain": sample, "mark and CRLF": "\ufeff" + strings.ReplaceAll(sample, "\n", "\r\n"),
		"no-break spaces": strings.ReplaceAll(sample, " = ", "\u00a0=\u00a0"),
		"UTF-16":          string(wide), "Windows-1252": strings.ReplaceAll(sample, "µ", "\xb5"),
	} {
		text, err := textfile.Decode([]byte(content))
		if err != nil {
			t.Fatal(err)
		}
		root, err := Parse("file.toml", text)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got := outline(root); got != want || root.Get("Line-Size").Text != "64" {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
	}
}

func TestErrorsNameTheLineAndTheFix(t *testing.T) {
	for text, want := range map[string]string{
		"\nhold = 1us":                        `f:2: cannot read "hold = 1us"|in quotes`,
		"hold = “1us”":                        "f:1:|straight quotes",
		"\n\nhold = [1,\n":                    "f:3:",
		"hold = 1\nHOLD = 2":                  `f:2: "hold" is already set on line 1`,
		"[hold]\n[hold]":                      "f:2:|already set",
		"hold = 1\n[[hold]]":                  "f:2:|already set",
		"hold = []\n[hold.x]":                 "f:2:|already set",
		"\nhodl = 1":                          `f:2: there is no key "hodl" (did you mean hold?)`,
		`"\u001b[2J" = 1`:                     `f:1:|\x1b[2j|the nearest is`,
		"```toml\nhodl = 1\n```\n":            "f:2: there is no key",
		"wait = 'yeild'":                      "f:1: wait:|did you mean yield?",
		"wait = ['spin']":                     "f:1: wait takes a single value",
		"a" + strings.Repeat(".a", 99) + "=1": "f:1:|nested",
	} {
		root, err := Parse("f", []byte(text))
		if err == nil {
			err = root.Only("hold", "wait")
		}
		if err == nil {
			_, err = root.Get("wait").Choice("spin", "yield")
		}
		for part := range strings.SplitSeq(want, "|") {
			if err == nil || !strings.Contains(err.Error(), part) {
				t.Errorf("%q gave %v, want %q in it", text, err, part)
			}
		}
	}
}

func TestDamagedFilesNeverPanicOrPrintControlCodes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const noise = "[]{}=\"'.,#\n\x1b\\ a1"
	for range 5000 {
		text := []byte(sample[:1+random.IntN(len(sample))])
		for range 3 {
			text[random.IntN(len(text))] = noise[random.IntN(len(noise))]
		}
		_, err := Parse("f", text)
		if err != nil && (strings.ContainsAny(err.Error(), "\x1b\n") || !strings.HasPrefix(err.Error(), "f:")) {
			t.Fatalf("%q gave %q", text, err)
		}
	}
	if _, err := Parse("f", []byte("a = "+strings.Repeat("[", 1<<19))); err == nil {
		t.Error("endless nesting was accepted")
	}
}
