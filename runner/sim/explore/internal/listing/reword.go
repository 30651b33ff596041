package listing

import (
	"regexp"
	"strings"
)

// rewording replaces what a pattern matches in a line of code.
type rewording struct {
	pattern *regexp.Regexp
	with    string
}

func reword(pattern, with string) rewording { return rewording{regexp.MustCompile(pattern), with} }

// rewordings returns the changes that suit a file, in the order in which they are made.
func (f file) rewordings(withTimeouts bool) []rewording {
	all := []rewording{
		// A node is named by its place in a table, which is as good as a pointer.
		reword(`\b(?:[\w.]+\.(?:nodes|table)\.At|h\.at)\(((?:[^()]|\([^()]*\))*)\)`, "$1"),
		reword(`mem\.(?:FreshNode|NewNode|New)\[(\w+)\]\([^()]*\)`, "new($1)"),
		reword(`uint32\(h\.slot\.id\)|h\.slot\.id`, f.numberName()),
		reword(`, o Observer|o Observer`, ""),
		reword(`(&h\.Thread|\w+ \*mem\.Thread)(, )?`, ""),
		reword(`\b[ht]\.(Pause|Delay|Jitter|Random|GiveWay|Deadline|Spin|MaySpin)\(`, "$1("),
		reword(`\bmem\.`, ""),
		reword(`^(func \(h \*|type )[a-z]\w*Handle\b`, "${1}handle"),
		reword(`\{ h\.check\w+\(\) \}`, "{}"),
		reword(` \(got bool\) \{`, " bool {"),
		reword(`o\.Fail\(.*`, "fail()"),
	}
	if strings.Contains(f.text, "t *mem.Thread") {
		all = append(all, reword(`\(t, `, "("), reword(`\(t\)`, "()"))
	}
	if !strings.Contains(f.text, ":= h.whole") { // where l is a lock around h.lock
		all = append(all,
			reword(`switch l := h\.lock; `, "switch "),
			reword(`for l := h\.lock; ; `, "for "),
			reword(`\bh\.lock($|[^ \w]| [^=])`, "l$1"))
	}
	if !withTimeouts {
		all = append(all, reword(`deadline\.Delay\(`, "Delay("))
	}
	return all
}

func (e *editor) reworded(text string) string {
	if strings.HasPrefix(strings.TrimSpace(text), "//") {
		return text
	}
	for _, r := range e.rewordings {
		text = r.pattern.ReplaceAllString(text, r.with)
	}
	return text
}

// numberName is what a listing calls the thread's number. It is "" if the file makes no use of that.
func (f file) numberName() string {
	switch {
	case !strings.Contains(f.text, "h.slot.id"):
		return ""
	case strings.Contains(f.text, "h.name()"): // which counts from 1, and is called me
		return "id"
	}
	return "me"
}
