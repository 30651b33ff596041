package textfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
)

func TestDecode(t *testing.T) {
	for name, raw := range map[string]string{
		"UTF-8":            "a µ\nb",
		"mark and CRLF":    "\xef\xbb\xbfa µ\r\nb",
		"CR":               "a µ\rb",
		"Windows-1252":     "a \xb5\r\nb",
		"UTF-16LE":         "\xff\xfea\x00 \x00\xb5\x00\r\x00\n\x00b\x00",
		"UTF-16BE":         "\xfe\xff\x00a\x00 \x00\xb5\x00\n\x00b",
		"unmarked UTF-16":  "a\x00 \x00\xb5\x00\n\x00b\x00",
		"UTF-32LE":         "\xff\xfe\x00\x00a\x00\x00\x00 \x00\x00\x00\xb5\x00\x00\x00\n\x00\x00\x00b\x00\x00\x00",
		"ending in Ctrl-Z": "a µ\nb\x1a",
	} {
		if text, err := Decode([]byte(raw)); string(text) != "a µ\nb" || err != nil {
			t.Errorf("%s gave %q, %v", name, text, err)
		}
	}
}

func TestAStrayByteDoesNotGarbleUTF8(t *testing.T) {
	for raw, want := range map[string]string{"1µs, it\x92s": "1µs, it’s", "\x93CAF\xc9\x94 \xb5": "“CAFÉ” µ"} {
		if text, err := Decode([]byte(raw)); string(text) != want || err != nil {
			t.Errorf("%q gave %q, %v", raw, text, err)
		}
	}
}

func TestReadNamesTheFileAndTheCause(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{"big": strings.Repeat("a", MiB+1), "binary": "\x7fELF\x00\x00"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for name, want := range map[string]string{
		"big": "1 MiB", "binary": "not a text file", "": "folder", "absent": "absent: ",
	} {
		path := filepath.Join(dir, name)
		_, _, err := Read(path, MiB)
		if err == nil || !strings.HasPrefix(err.Error(), path) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", name, err, want)
		}
	}
}

func TestAnotherEncodingIsSuspectedAndAWesternOneIsNot(t *testing.T) {
	for _, c := range []struct {
		in         encoding.Encoding
		text, want string
	}{
		{charmap.Windows1251, "Очередь или спин?", "in Windows-1251"},
		{simplifiedchinese.GBK, "两种公平锁的比较", "in GBK"},
		{charmap.Windows1252, "Café rules: “déjà vu”, Größe, ação — 5 µs", ""},
		{encoding.Nop, "Очередь или спин?", ""},
	} {
		path := filepath.Join(t.TempDir(), "a.toml")
		raw, _ := c.in.NewEncoder().Bytes([]byte("title = '" + c.text + "'"))
		_ = os.WriteFile(path, raw, 0o600)
		_, doubt, err := Read(path, MiB)
		if err != nil || !strings.Contains(doubt, c.want) || (doubt == "") != (c.want == "") {
			t.Errorf("%s: %q, %v", c.text, doubt, err)
		}
	}
}
