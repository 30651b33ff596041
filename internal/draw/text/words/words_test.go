package words

import (
	"strings"
	"testing"
)

func TestDidYouMean(t *testing.T) {
	choices := []string{"tas", "ttas", "mcs", "clh", "clh-nb", "ticket"}
	for typed, want := range map[string]string{
		"msc": "mcs", "TIKET": "ticket", "clhnb": "clh-nb", "clh_nb": "clh-nb",
		"semaphore": "", strings.Repeat("x", 1e6): "",
	} {
		if want != "" {
			want = " (did you mean " + want + "?)"
		}
		if got := DidYouMean(typed, choices); got != want {
			t.Errorf("%.20q gave %q, want %q", typed, got, want)
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const hostile = "a\x1b[2J\u009b\u202e\tb\r\nµ\x9b"
	if got, want := Printable(hostile), "a?[2J?? b\nµ\ufffd"; got != want {
		t.Errorf("Printable gave %q, want %q", got, want)
	}
	if got := Line(hostile) + Quote(hostile); strings.ContainsAny(got, "\x1b\n\u009b") {
		t.Errorf("control codes survive in %q", got)
	}
}

func TestLists(t *testing.T) {
	got := Or([]string{"a", "b", "c"}) + "; " + And([]string{"a"}) + "; " + Plural(1, "CPU") + "; " + Plural(0, "CPU")
	if want := "a, b or c; a; 1 CPU; 0 CPUs"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestOneNameIsNeverLeftOutAlone(t *testing.T) {
	names := []string{"a", "b", "c", "d"}
	for n, want := range map[int]string{2: "a, b and 2 others", 3: "a, b, c and d", 4: "a, b, c and d"} {
		if got := And(FirstFew(names, n, "others")); got != want {
			t.Errorf("the first %d are %q, want %q", n, got, want)
		}
	}
	if names[2] != "c" {
		t.Errorf("the caller's names have become %q", names)
	}
}

func TestTheEndingOfANameCountsItsEllipsis(t *testing.T) {
	for most, want := range map[int]string{4: "…öße", 5: "größe"} {
		if got := Ending("größe", most); got != want {
			t.Errorf("in %d characters it is %q, want %q", most, got, want)
		}
	}
}
