package e2e

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/system/slowtest"
)

// sheet returns the named columns of each line of a CSV file, joined by bars.
func (s student) sheet(text, columns string) (lines []string) {
	s.Helper()
	records, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(text, "\ufeff"))).ReadAll()
	if err != nil || records == nil {
		s.Fatalf("%v in\n%s", err, text)
	}
	for _, record := range records[1:] {
		var cells []string
		for column := range strings.FieldsSeq(columns) {
			at := slices.Index(records[0], column)
			if at < 0 {
				s.Fatalf("there is no column %s in\n%s", column, text)
			}
			cells = append(cells, filepath.ToSlash(record[at]))
		}
		lines = append(lines, strings.Join(cells, "|"))
	}
	return lines
}

func (s student) wantSheet(columns string, want []string, status int, args ...string) {
	s.Helper()
	got := s.sheet(s.run("", status, append([]string{"grade", "-f", "csv"}, args...)...), columns)
	if !slices.Equal(got, want) {
		s.Errorf("grade %q, columns %s:\n got %q\nwant %q", args, columns, got, want)
	}
}

func (s student) own(name string) string { return s.read(filepath.Join(s.folder, name)) }

// zipOf takes a name and a text for each file.
func zipOf(namesAndTexts ...string) string {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for pair := range slices.Chunk(namesAndTexts, 2) {
		w, _ := archive.Create(pair[0])
		_, _ = w.Write([]byte(pair[1]))
	}
	_ = archive.Close()
	return data.String()
}

const (
	onlyNamed = "only named as a partner, and sent nothing; check that this is a student with no other row"

	quiz = "[[step]]\nkind = 'question'\nquestion = 'Which?'\nchoices = ['red', 'blue']\nanswer = 'b'\npoints = 0.5\n" +
		"[[step]]\nkind = 'question'\nquestion = 'Why?'\npoints = 3\n"
	emptyLock = "package lock\n\ntype Lock struct{}\n\nfunc (l *Lock) Lock()   {}\nfunc (l *Lock) Unlock() {}\n"
	spin      = "kind = 'code'\nfile = 'spin.go'\nthreads = 2\npoints = 2\nstarter = '''\n" + emptyLock + "'''\n"
)

// newLab returns a student whose folder has the exercises quiz and spin, and an empty folder h.
func newLab(t *testing.T) student {
	s := newStudent(t)
	s.write("quiz.toml", quiz)
	s.write("spin.toml", spin)
	if err := os.Mkdir(filepath.Join(s.folder, "h"), 0o700); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestOneHandInHasAllTheWorkAndSaysWhatIsMissing(t *testing.T) {
	s := newLab(t)
	handIn := func(status int, more ...string) string {
		args := append([]string{"preset", "--hand-in", "h/a.json", "--name", "Ada", "--id", "1"}, more...)
		return strings.Join(strings.Fields(s.run("", status, args...)), " ")
	}
	wantTexts(t, handIn(exitUsage), "no work to hand in")
	s.write("spin.go", s.read(tasSolution))
	s.write("tas.go", emptyLock)
	s.run("", exitDone, "preset", "spin.toml")
	s.run("", exitDone, "preset", "quiz.toml", "--answer", "blue")
	said := handIn(exitDone, "--partner", "Bob", "--partner-id", "2")
	wantTexts(t, said, "Ada (1) and Bob (2) on 3 exercises: quiz, spin and write-tas",
		"quiz, step 2: the question has no answer", "tas.go has not been judged")
	if strings.Contains(said, "spin.go") {
		t.Errorf("spin.go has passed, but: %s", said)
	}
	s.wantSheet("name id points points_possible points:spin doubt",
		[]string{"Ada|1|2.5|5.5|2|", "Bob|2|2.5|5.5|2|" + onlyNamed},
		exitDone, "h", "--by", "student", "--preset", "quiz.toml", "--preset", "spin.toml")

	s.edit("spin.go", "Swap(true)", "Swap(false)")
	wantTexts(t, handIn(exitDone), "spin.go has not been judged as it is now")
	_ = os.Remove(filepath.Join(s.folder, "spin.go"))
	_ = os.Remove(filepath.Join(s.folder, "quiz.toml"))
	wantTexts(t, handIn(exitDone), "you passed it, but spin.go is not in this folder", "quiz.toml is no longer there")
	if _, err := os.Stat(filepath.Join(s.folder, "spin.go")); err == nil {
		t.Error("handing in wrote a starter")
	}
	wantTexts(t, handIn(exitUsage, "--id", "3"), `is the hand-in of "Ada (1)"`)
	wantTexts(t, handIn(exitUsage, "spin.toml"), "for a whole lab")
	wantTexts(t, handIn(exitUsage, "--answer", "a"), "--answer needs an exercise")
	wantTexts(t, handIn(exitUsage, "--partner-id", "2"), "one --partner-id for each")
}

func TestAPlatformsArchiveGivesEachSenderARow(t *testing.T) {
	s := newLab(t)
	solution := s.read(tasSolution)
	s.write("spin.go", solution)
	s.run("", exitDone, "preset", "spin.toml", "--hand-in", "a.json", "--name", "Ada", "--partner", "Bob")
	const folder = "_assignsubmission_file/"
	s.write("all.zip", zipOf(
		"A_1"+folder+"a.json", s.own("a.json"), "A_1"+folder+"spin.go", solution,
		"Bob_2"+folder+"a.json", s.own("a.json"),
		"Cy_3"+folder+"lab.zip", zipOf("lab/mine.go", strings.ReplaceAll(solution, "held", "taken")),
		"Di_4"+folder+"spin.go", emptyLock, "Di_4"+folder+"scratch.go", solution,
		"Ed_5"+folder+"spin.go", "// I gave up.\n"+emptyLock,
		"Flo_6"+folder+"lab.zip", "PK",
		"Gus_7"+folder+"screenshot.png", "",
	))
	a, b := "all.zip/A_1"+folder+"a.json", "all.zip/Bob_2"+folder+"a.json"
	const scratch = "spin: all.zip/Di_4" + folder + "scratch.go was not judged; if it is spin.go, give it that name"
	cy := "all.zip/Cy_3" + folder + "lab.zip/lab/mine.go"
	s.wantSheet("name points same_as repeats", []string{
		"Ada|2|" + cy + "|", "Ada|2|" + cy + "|" + a, "Flo|||", "Cy|2|" + a + "; " + b + "|",
		"Di|0||", "Ed|0||", "Gus|||",
	}, exitFailed, "all.zip", "--preset", "spin.toml")
	s.wantSheet("name points doubt",
		[]string{"Ada|2|", "Bob|2|", "Cy|2|", "Di|0|" + scratch, "Ed|0|", "Flo||", "Gus||"},
		exitFailed, "all.zip", "--preset", "spin.toml", "--by", "student")
	wantTexts(t, s.run("", exitUsage, "grade", "all.zip", "--preset", "spin.toml", "-f", "gradescope"),
		"one submission")
}

func TestABareFileNeedsAnExerciseAndStrictWantsEveryTask(t *testing.T) {
	s := newLab(t)
	s.write("h/ada.go", s.read(tasSolution))
	s.write("h/bob_spin.go", emptyLock)
	wantTexts(t, s.run("", exitUsage, "grade", "h/ada.go"), "--preset")
	s.run("", exitDone, "grade", "h/ada.go", "--preset", "spin.toml", "--strict")
	s.wantSheet("name passed", []string{"ada|1", "bob|0"}, exitFailed, "h", "--preset", "spin.toml", "--strict")
	s.wantSheet("passed tasks", []string{"1|2"}, exitFailed,
		"h/ada.go", "--preset", "spin.toml", "--preset", "quiz.toml", "--by", "student", "--strict")

	for _, clone := range []string{"lab-cy", "lab-di"} {
		_ = os.MkdirAll(filepath.Join(s.folder, "clones", clone, ".git"), 0o700)
	}
	s.write("clones/lab-cy/spin.go", emptyLock)
	s.wantSheet("file name points", []string{"clones/lab-cy/spin.go|lab-cy|0", "clones/lab-di||"}, exitFailed,
		"clones", "--preset", "spin.toml")
}

func TestEachHandInMeetsItsOwnExerciseAndOurOutputIsSkipped(t *testing.T) {
	s := newLab(t)
	s.run("", exitDone, "preset", "quiz.toml", "--answer", "b", "--hand-in", "h/a.json", "--name", "Ada", "--id", "1")
	s.run("", exitDone, "preset", "spin.toml", "--hand-in", "h/b.json", "--name", "Ada", "--id", "1")
	s.write("key.toml", strings.Replace(quiz, "0.5", "4", 1))
	args := []string{"grade", "h", "--preset", "spin.toml", "--preset", "key.toml"}
	s.run("", exitDone, append(args, "-o", "h/grades.json")...)
	s.run("", exitDone, append(args, "-o", "h/results.json", "-f", "gradescope")...)
	s.wantSheet("preset points points_possible doubt", []string{"key|4|7|", "spin|0|2|"}, exitDone, args[1:]...)
	var one struct {
		Preset struct{ Name string }
		Steps  []struct{ Answer string }
		Report struct{ Format int }
	}
	_ = json.Unmarshal([]byte(s.own("h/a.json")), &one)
	if one.Preset.Name != "quiz" || one.Steps[0].Answer != "blue" || one.Report.Format == 0 {
		t.Errorf("a script would read the hand-in of one exercise as %+v", one)
	}
}

func TestWrittenAnswersWaitForTheTeachersMarks(t *testing.T) {
	s := newLab(t)
	answer := func(name, words string) {
		s.run("", exitDone, "preset", "quiz.toml", "--answer", "b", "--answer", words,
			"--hand-in", "h/"+name+".json", "--name", name)
	}
	answer("Ada", "=It spins.")
	answer("Bob", "No idea.")
	args, columns := []string{"h", "--preset", "quiz.toml", "--by", "student"}, "points points_pending points_possible"
	s.wantSheet(columns, []string{"0.5|3|3.5", "0.5|3|3.5"}, exitDone, args...)
	s.run("", exitDone, append([]string{"grade", "-f", "marks", "-o", "marks.csv"}, args...)...)
	s.edit("marks.csv", "'=It spins.,3,", "It spins.,3,2.5")
	s.edit("marks.csv", "No idea.,3,", "No idea.,3,4")
	wantTexts(t, s.run("", exitUsage, "grade", "h", "-o", "marks.csv"), "has your marks")
	args = append(args, "--marks", "marks.csv")
	s.wantSheet(columns, []string{"3|0|3.5", "0.5|3|3.5"}, exitFailed, args...)
	s.edit("marks.csv", ",3,4", ",3,0")
	answer("Ada", "Something that the teacher has not read.")
	s.wantSheet(columns, []string{"0.5|3|3.5", "0.5|0|3.5"}, exitDone, args...)
}

func TestGradescopeAndJUnitKeepAStudentsTextAsText(t *testing.T) {
	s := newLab(t)
	const hostile = "<b>\"A\"</b>]]>&\x1b[2J"
	s.run("", exitDone, "preset", "spin.toml")
	s.run("", exitDone, "preset", "quiz.toml", "--answer", "b", "--answer", hostile)
	s.run("", exitDone, "preset", "--hand-in", "h/a.json", "--name", hostile, "--partner", "Bob")
	s.write("h/b.json", "{")
	args := []string{"grade", "h", "--preset", "quiz.toml", "--preset", "spin.toml", "-f"}
	var results struct {
		Score  float64
		Output string
		Format string `json:"output_format"`
		Tests  []struct {
			Score  *float64
			Most   float64 `json:"max_score"`
			Status string
		}
	}
	s.write("my_spin.go", emptyLock) // it makes no second student
	err := json.Unmarshal([]byte(s.run("", exitFailed, append(args, "gradescope", "my_spin.go")...)), &results)
	if tests := results.Tests; err != nil || results.Score != 0.5 || results.Format != "text" || len(tests) != 3 ||
		*tests[0].Score != 0.5 || tests[1].Score != nil || tests[1].Most != 3 || tests[2].Status != "failed" {
		t.Errorf("%v in %+v", err, results)
	}
	wantTexts(t, results.Output, "]]>&?[2J", "0.5 of 5.5", "not final", "b.json: it is damaged")
	var suites struct {
		Tests    int `xml:"tests,attr"`
		Failures int `xml:"failures,attr"`
		Errors   int `xml:"errors,attr"`
		Skipped  int `xml:"skipped,attr"`
		Suites   []struct {
			Name string `xml:"name,attr"`
		} `xml:"testsuite"`
	}
	err = xml.Unmarshal([]byte(s.run("", exitFailed, append(args, "junit")...)), &suites)
	if n := suites; err != nil || n.Tests != 4 || n.Failures != 1 || n.Errors != 1 || n.Skipped != 1 {
		t.Fatalf("%v in %+v", err, suites)
	}
	wantTexts(t, suites.Suites[0].Name, `<b>"A"</b>]]>&?[2J`)
}

func TestAHandInOfFormatTwoIsGraded(t *testing.T) {
	s := newStudent(t)
	s.write("a.json", s.read("testdata/hand-in-format-2.json"))
	s.wantSheet("name id points points_possible points_pending", []string{"Ada|1815|2.5|5.5|3", "Zoë|z7|2.5|5.5|3"},
		exitDone, "a.json", "--by", "student")

	// A teacher's stored marks apply only while each answer keeps its key.
	s.write("marks.csv", s.read("testdata/marks-format-1.csv"))
	s.wantSheet("name points points_pending", []string{"Ada|4|0", "Zoë|4|0"},
		exitDone, "a.json", "--by", "student", "--marks", "marks.csv")
}

// The files in testdata/format-1 were saved by the last release that wrote that format.
func TestAnEarlierHandInKeepsItsGradeWhateverItsCopySays(t *testing.T) {
	s := newStudent(t)
	s.write("a.json", s.read("testdata/format-1/mcs-for-ticket.json"))
	s.write("b.json", s.own("a.json"))
	s.edit("b.json", `threads = 16`, `threads = 16\npoints = 9\nrounds = 1`)
	s.write("c.json", s.own("a.json"))
	s.edit("c.json", `"hand_in_format": 1`, `"hand_in_format": 2`)
	const another = "made with another version of the exercise"
	s.wantSheet("points earlier_rules doubt", []string{"1|true|", "1|true|" + another, "0|false|" + another},
		exitDone, ".")
	s.wantSheet("points earlier_rules", []string{"1|true"}, exitDone, "a.json", "--preset", "write-ticket")
	s.wantSheet("points earlier_rules", []string{"0|false"}, exitDone, "a.json", "--current-rules")
}

func TestLongAllOfAnEarlierReleasesWorkStaysPassed(t *testing.T) {
	slowtest.Long(t)
	s := newStudent(t)
	s.write("class.zip", s.read("testdata/format-1/class.zip"))
	s.wantSheet("name passed tasks doubt", []string{"Ada Lovelace|29|29|"}, exitDone, "class.zip", "--by", "student")

	_ = os.Mkdir(filepath.Join(s.state, "locklab"), 0o700)
	err := os.WriteFile(filepath.Join(s.state, "locklab", "progress.json"),
		[]byte(s.read("testdata/format-1/progress.json")), 0o600)
	s.run("", exitDone, "preset", "write-ticket") // its starter fails, and takes nothing away
	if done := strings.Count(s.run("", exitDone, "preset"), "\n✓ ") - 1; err != nil || done != 23 {
		t.Errorf("%d exercises are done, and %v", done, err)
	}
}
