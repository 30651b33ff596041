package shell

import (
	"os/exec"
	"testing"
)

func TestAShellReadsQuotedWordsBack(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh")
	}
	for _, word := range []string{
		"", "backoff:min=1us,max=2us", "a b", "it's", `back\slash`, "$HOME",
		"`echo x`", "*", "~", "a;b", "#", "=a", "µ\n",
	} {
		got, err := exec.Command("sh", "-c", "printf %s/ "+POSIX(word)).Output()
		if err != nil || string(got) != word+"/" {
			t.Errorf("%q came back as %q (%v)", word, got, err)
		}
	}
}

func TestWordsForWindows(t *testing.T) {
	for word, want := range map[string]string{
		"backoff:min=1us":  `backoff:min=1us`,
		"1,2,4":            `"1,2,4"`,
		`C:\my locks\a.go`: `"C:\my locks\a.go"`,
		"a&b":              `"a&b"`,
		"@a":               `"@a"`,
		"":                 `""`, "90%": `'90%'`, "$(a)": `'$(a)'`,
		`it's "so"`: `'it''s "so"'`, "’$a": "'’’$a'", `dir\`: `'dir\'`,
	} {
		if got := forWindows(word); got != want {
			t.Errorf("%s is written %s, want %s", word, got, want)
		}
	}
}
