package files

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// Kind is a kind of file that a person wrote or handed in, and that cannot be made again.
type Kind string

// The kinds, as messages name them.
const (
	Ordinary    Kind = ""
	SourceCode  Kind = "source code"
	HandIn      Kind = "a hand-in"
	PresetFile  Kind = "a preset"
	MachineFile Kind = "a machine file"
)

var sourceExtensions = strings.Fields(".go .mod .sum .c .h .cc .cpp .hpp .s .rs .py .java .js .ts .sh .yml .yaml .toml")

var (
	goSource   = regexp.MustCompile(`(?m)^package \w+\s*(//.*)?$`)
	presetKey  = regexp.MustCompile(`(?m)^\s*(title\s*=|locks\s*=|\[\[\s*step\s*\]\])`)
	machineKey = regexp.MustCompile(`(?m)^\s*\[\s*cost\s*\]`)
	handInKey  = regexp.MustCompile(`"hand_in_format"\s*:`)
)

// kindOf goes by a file's name and by how it starts.
func kindOf(path string) Kind {
	const sniffed = 1 << 20
	if !IsFile(path) {
		return Ordinary
	}
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		target = path
	}
	var start []byte
	if file, err := os.Open(target); err == nil {
		start, _ = io.ReadAll(io.LimitReader(file, sniffed)) // what cannot be read is judged by its name
		_ = file.Close()
		if len(start) == 0 {
			return Ordinary
		}
	}
	start = bytes.TrimLeft(start, "\ufeff \t\r\n")
	switch extension := strings.ToLower(filepath.Ext(target)); {
	case bytes.HasPrefix(start, []byte("{")) && handInKey.Match(start):
		return HandIn
	case extension == ".toml" && presetKey.Match(start):
		return PresetFile
	case extension == ".toml" && machineKey.Match(start):
		return MachineFile
	case slices.Contains(sourceExtensions, extension), extension == "" && goSource.Match(start):
		return SourceCode
	}
	return Ordinary
}

// CheckReplacing refuses to let a file of one kind take the place of a precious one of another.
func CheckReplacing(path string, with Kind) error {
	if kind := kindOf(path); kind != Ordinary && kind != with {
		return fmt.Errorf("%s is %s, which would be lost; name another file", words.Line(path), kind)
	}
	return nil
}

// AreSame reports whether two names lead to one file.
func AreSame(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}
