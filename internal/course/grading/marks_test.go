package grading

import (
	"fmt"
	"strings"
	"testing"
)

func TestMarksAreReadAsSpreadsheetsSaveThem(t *testing.T) {
	for _, text := range []string{
		"key,answer,points\nka,\"So, \"\"it\"\"\",1.5\nkb,x,\nkc,y,0\n",
		"Lab 3\n\nKey ; answer; Points \nKA;So, it;1,5\n;;\nkc;y; 0\nkb;x\n",
		"key,points\nka,1.5E+00\nkc,０\n",
		"sep=\t\nnote\tpoints\tkey\ngood\t1.50\tka\n\t0\tkc\nnote\tpoints\tkey\n\t1.5\tka\n",
	} {
		marks, err := parseMarks("m.csv", text)
		if err != nil || len(marks) != 2 ||
			fmt.Sprintln(marks[0].Key, marks[0].Points, marks[1].Points) != "ka 1.5 0\n" {
			t.Errorf("%q: got %+v, %v", text, marks, err)
		}
	}
}

func TestADoubtfulMarkIsRefusedWithItsLine(t *testing.T) {
	for lines, want := range map[string]string{
		"ka,-1":        "line 2: \"-1\" is not a number",
		"ka,nan":       "not a number",
		"ka,1/2":       "not a number",
		"ka,1.000":     "one point or a thousand",
		"ka,0,5":       "more cells than the header",
		"ka,1\nka,2":   "line 3: it gives 2 to the answer that has 1 in m.csv, line 2",
		"\"ka,1\nkb,2": "save it again",
	} {
		if marks, err := parseMarks("m.csv", "key,points\n"+lines); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %+v, %v", lines, marks, err)
		}
	}
}

func FuzzMarks(f *testing.F) {
	f.Add("key,answer,points\nka,\"So, it\",1.5\nkb,x,\n")
	f.Add("title\nkey;points\nka;0,5\n")
	f.Fuzz(func(t *testing.T, text string) {
		marks, _ := parseMarks("m.csv", text)
		seen := map[string]bool{}
		for _, m := range marks {
			if isNumber := m.Points >= 0; !isNumber || m.Key != "" && seen[m.Key] {
				t.Errorf("got %+v", marks)
			}
			seen[m.Key] = true
		}
	})
}
