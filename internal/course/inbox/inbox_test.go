package inbox

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

type entry struct {
	zip.FileHeader
	text string
}

func deflated(name, text string) entry {
	return entry{zip.FileHeader{Name: name, Method: zip.Deflate}, text}
}

// raw is an entry of two bytes, whose header may lie.
func raw(header zip.FileHeader) entry {
	header.CompressedSize64 = 2
	return entry{header, "{}"}
}

func zipOf(entries ...entry) string {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for _, e := range entries {
		create := archive.CreateHeader
		if e.CompressedSize64 > 0 {
			create = archive.CreateRaw
		}
		w, _ := create(&e.FileHeader)
		_, _ = w.Write([]byte(e.text))
	}
	_ = archive.Close()
	return data.String()
}

// walk saves the files in a folder, and returns those that walking it has read or refused, by their paths in it.
func walk(t testing.TB, files map[string]string) map[string]File {
	t.Helper()
	folder, found := t.TempDir(), map[string]File{}
	for name, text := range files {
		path := filepath.Join(folder, name)
		_ = os.MkdirAll(filepath.Dir(path), 0o700)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	err := Walker{Visit: func(f File) int {
		if f.Text != nil || f.Err != nil {
			found[f.Within] = f
		}
		return len(f.Text)
	}}.Walk(t.Context(), folder)
	if left, _ := os.ReadDir(filepath.Dir(folder)); err != nil || slices.ContainsFunc(left, func(e os.DirEntry) bool {
		return !e.IsDir()
	}) {
		t.Fatalf("%v, and beside the folder: %v", err, left)
	}
	return found
}

func TestAPlatformsNamesTellTheSender(t *testing.T) {
	const attempt = "Lab_1_ada_attempt_2026-10-05-14-30-00_"
	wanted := map[string]string{
		"Ada Lovelace_12_assignsubmission_file/tas.go":           "Ada Lovelace|12|tas.go",
		"Zoë_13_assignsubmission_file_/my_work/tas.go":           "Zoë|13|tas.go",
		"Participant_14_assignsubmission_file_tas.go":            "Participant|14|tas.go",
		"lovelaceada_123_4567890_tas-1.go":                       "lovelaceada|123|tas-1.go",
		"lovelaceada_LATE_123_4567891_my_lab.json":               "lovelaceada|123|my_lab.json",
		"anon_aB3xZ_1234580_tas.go":                              "aB3xZ|aB3xZ|tas.go",
		"kim_7_1234578_tas.go":                                   "kim|7|tas.go",
		"smith_john_81_1234572_tas.go":                           "smith_john|81|tas.go",
		"_79_1234570_tas.go":                                     "79|79|tas.go",
		"5081_1234574_tas.go":                                    "5081|5081|tas.go",
		"LATE_5082_1234575_tas.go":                               "5082|5082|tas.go",
		"lab_1_001815_tas.go":                                    "||lab_1_001815_tas.go",
		"20261005_001815_tas.go":                                 "||20261005_001815_tas.go",
		"Txt_15_assignsubmission_file/lab.json.txt":              "Txt|15|lab.json",
		attempt + "tas.go":                                       "ada|Lab_1_ada|tas.go",
		"assignment_9_export/submission_77/tas.go":               "submission_77|77|tas.go",
		"lab1-submissions/lab1-ada/tas.go":                       "||tas.go",
		"lab_1_2_final.json":                                     "||lab_1_2_final.json",
		"submission_78/Ada_12_assignsubmission_file/forged.json": "submission_78|78|forged.json",
	}
	entries := []entry{deflated("__MACOSX/._tas.go", "x"), deflated("a/.git/x.json", "x"), deflated("notes.txt", "x")}
	for name := range wanted {
		entries = append(entries, deflated(name, "x"))
	}
	entries = append(entries, deflated("bob_456_4567892_lab.zip", zipOf(deflated(`lab\Zo`+"\x89.json", "x"))))
	wanted["bob_456_4567892_lab.zip/lab/Zoë.json"] = "bob|456|Zoë.json"
	found := walk(t, map[string]string{"all.zip": zipOf(entries...), ".git/x.json": "x"})
	for name, want := range wanted {
		f := found["all.zip/"+name]
		if got := f.Sender.Name + "|" + f.Sender.Account + "|" + f.Name; got != want || string(f.Text) != "x" {
			t.Errorf("%s: got %s and %q, want %s", name, got, f.Text, want)
		}
	}
	if len(found) != len(wanted) {
		t.Errorf("found %d files, want %d", len(found), len(wanted))
	}
}

func TestABadEntryIsNamedAndCostsNoOtherFile(t *testing.T) {
	good := zipOf(deflated("a.json", "{}"))
	var many, long []entry
	for i := range 501 {
		many = append(many, deflated(fmt.Sprintf("%03d.json", i), "{}"))
		long = append(long, deflated(fmt.Sprint(i, strings.Repeat("x", 20_000)), ""))
	}
	heavy := slices.Repeat([]entry{deflated("a.json", strings.Repeat(" ", mib))}, 9)
	link := deflated("x.go", "../../solution.go")
	link.SetMode(os.ModeSymlink)
	for _, c := range []struct {
		entry
		culprit, cause string
	}{
		{deflated("x.json", strings.Repeat(" ", 3*mib)), "", "zip bomb"},
		{deflated("x.go", strings.Repeat(" ", 65<<10)), "", "limit of 64 KiB"},
		{deflated("x.json", "{}\x00"), "", "not a text file"},
		{link, "", "a link"},
		{raw(zip.FileHeader{Name: "x.json", UncompressedSize64: 1 << 40}), "", "limit of 32 MiB"},
		{raw(zip.FileHeader{Name: "x.json", UncompressedSize64: 1}), "", "damaged"},
		{raw(zip.FileHeader{Name: "x.json", UncompressedSize64: 2, CRC32: 1}), "", "checksum"},
		{raw(zip.FileHeader{Name: "x.json", UncompressedSize64: 2, Flags: 1}), "", "encrypted"},
		{raw(zip.FileHeader{Name: "x.json", UncompressedSize64: 2, Method: 14}), "", "unusual method"},
		{deflated("x.zip", good[:len(good)-9]), "", "cut short"},
		{deflated("x.zip", zipOf(many...)), "", "500.json and what follows"},
		{deflated("x.zip", zipOf(heavy...)), "", "holds too much"},
		{entry{zip.FileHeader{Name: "x.zip"}, zipOf(long...)}, "", "too many entries"},
		{deflated("x.zip", zipOf(deflated("y.zip", zipOf(deflated("z.zip", good))))), "/y.zip/z.zip", "inside 3"},
	} {
		all := zipOf(deflated("../a.json", "first"), c.entry, deflated("z\x1b[2J.json", "last"))
		found := walk(t, map[string]string{"all.zip": all})
		said := fmt.Sprint(found["all.zip/"+c.Name+c.culprit].Err)
		if !strings.Contains(said, c.cause) || !strings.Contains(said, c.Name+c.culprit+": ") {
			t.Errorf("want %q, got %s", c.cause, said)
		}
		if string(found["all.zip/../a.json"].Text) != "first" || string(found["all.zip/z\x1b[2J.json"].Text) != "last" {
			t.Errorf("%s cost another file its place", c.cause)
		}
	}
}

func TestEntriesThatShareTheirBytesAreRefused(t *testing.T) {
	greedy := raw(zip.FileHeader{Name: "x.json", UncompressedSize64: 2})
	greedy.CompressedSize64 = 200
	found := walk(t, map[string]string{"a.zip": zipOf(greedy, greedy, greedy), "b.json": "{}"})
	if !strings.Contains(fmt.Sprint(found["a.zip"].Err), "larger than it is") || found["b.json"].Text == nil {
		t.Errorf("got %+v", found)
	}
}

func FuzzArchive(f *testing.F) {
	f.Add([]byte(zipOf(deflated("a_123_456789_b.zip", zipOf(deflated("c/d.json", "{}"))), deflated("e.go", "x"))))
	f.Fuzz(func(t *testing.T, data []byte) {
		visits := 0
		w := Walker{Visit: func(found File) int {
			if visits++; found.Err != nil && (found.Text != nil || strings.ContainsAny(found.Err.Error(), "\x1b\n")) {
				t.Errorf("got %q, with the text %q", found.Err, found.Text)
			}
			return 0
		}}
		class := classAllowance()
		top := archive{File: File{Path: "all.zip", Kind: Archive}, depth: 1, shared: class, class: class}
		if w.walkArchive(t.Context(), top, bytes.NewReader(data), int64(len(data))); visits == 0 {
			t.Error("the archive was neither read nor refused")
		}
	})
}
