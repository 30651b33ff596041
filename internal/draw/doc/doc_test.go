package doc

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestAShellJoinsABrokenCommandAgain(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no shell")
	}
	long := strings.Repeat("AB", 40)
	command := `printf '%s|' mcs threads:` + long + ` 'my machines/` + long + ` it'\''s.toml' 0-3`
	for width := 24; width < 110; width += 3 {
		lines := View{Width: width}.Draw(Command(command))
		out, err := exec.Command("sh", "-c", strings.Join(lines, "\n")).Output()
		want := "mcs|threads:" + long + "|my machines/" + long + " it's.toml|0-3|"
		if err != nil || string(out) != want ||
			slices.ContainsFunc(lines, func(line string) bool { return len(line) > width }) {
			t.Errorf("%v: %s from\n%s", err, out, strings.Join(lines, "\n"))
		}
	}
}

func TestUsersTextIsNoMarkup(t *testing.T) {
	for raw, want := range map[string]string{
		"__lab__": `\_\_lab\_\_`, "ops_per_sec": "ops_per_sec",
		"# a #2": `\# a #2`, "1. <b>": `1\. \<b\>`, "- [x](y)": `\- \[x\](y)`,
	} {
		if got := Markdown(Paragraph{Text: raw}); got != want+"\n" {
			t.Errorf("%q is written as %q", raw, got)
		}
	}
}

func TestAWideTableGoesOnBelowWithItsKeys(t *testing.T) {
	table := Table{Keys: 1, Columns: []Column{{Title: "lock", Kind: Names}, {Title: "first"}, {Title: "second"}}}
	table.Add(Cell{Text: "mcs"}, Cell{Text: "1"}, Cell{Text: "22"})
	for width, want := range map[int]string{
		40: "lock  first  second\nmcs       1      22",
		14: "lock  first\nmcs       1\n\nlock  second\nmcs       22",
	} {
		if got := strings.Join(View{Width: width}.Draw(table), "\n"); got != want {
			t.Errorf("at %d:\n%s", width, got)
		}
	}
}
