// Package textfile reads text files as people and their programs really save
// them. Every file that a user supplies comes in through here.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// MiB is the unit of size limits.
const MiB = 1 << 20

// Read returns the file's text as UTF-8 with LF line ends. A file over limit bytes is refused
// unread. doubt is a warning if the text is likely to be garbled. It and errors start with
// the file's name.
func Read(path string, limit int64) (text []byte, doubt string, err error) {
	raw, err := readAtMost(path, limit)
	if err == nil {
		text, err = Decode(raw)
	}
	if err != nil {
		return nil, "", naming(path, err)
	}
	if likely := otherEncoding(raw); likely != "" {
		doubt = words.Line(path) + " is not UTF-8, and was read as Windows-1252. " +
			"If its text is garbled, the likely cause is that it is in " +
			likely + "; save it as UTF-8"
	}
	return text, doubt, nil
}

func naming(path string, err error) error {
	if pathErr, is := errors.AsType[*fs.PathError](err); is {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", words.Line(path), err)
}

// otherEncoding goes by the runs of bytes beyond ASCII. A Western word has one or two.
func otherEncoding(raw []byte) (likely string) {
	if encodingOf(raw) != charmap.Windows1252 {
		return ""
	}
	var all, inLongRuns, inOddRuns, belowLetters int
	for _, run := range bytes.FieldsFunc(raw, func(r rune) bool { return r < utf8.RuneSelf }) {
		all += len(run)
		if len(run) < 3 || utf8.Valid(run) {
			continue
		}
		inLongRuns, inOddRuns = inLongRuns+len(run), inOddRuns+len(run)%2*len(run)
		for _, b := range run {
			if b < 0xc0 {
				belowLetters++
			}
		}
	}
	switch {
	case 2*inLongRuns <= all:
		return ""
	case 8*belowLetters < inLongRuns || 3*inOddRuns > inLongRuns && 3*belowLetters < inLongRuns:
		return "Windows-1251 or another encoding of one byte a letter, or else GBK"
	}
	return "GBK or another East Asian encoding, or else Windows-1251"
}

// Stream hands read the file's text, for one that may be too long to keep. It is UTF-8 but
// for stray bytes, which Decode replaces, and has its own line ends.
func Stream(path string, read func(io.Reader) error) error {
	file, err := os.Open(path)
	if err != nil {
		return naming(path, err)
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return naming(path, errFolder)
	}
	text := bufio.NewReader(file)
	start, _ := text.Peek(4) // a shorter file has no mark
	if from := encodingOf(start); from != nil && from != charmap.Windows1252 {
		text = bufio.NewReader(from.NewDecoder().Reader(text))
	}
	for start, _ = text.Peek(len(mark)); string(start) == mark; start, _ = text.Peek(len(mark)) {
		_, _ = text.Discard(len(mark)) // they are there
	}
	if err := read(text); err != nil {
		return naming(path, err)
	}
	return nil
}

const mark = "\ufeff"

var errFolder = errors.New("this is a folder; name a file")

// TooLarge is the error for a file of more than limit bytes.
func TooLarge(limit int64) error {
	most := fmt.Sprintf("%d MiB", limit/MiB)
	if limit < MiB {
		most = fmt.Sprintf("%d KiB", limit>>10)
	}
	return fmt.Errorf("the file is over the limit of %s; check that it is the right one", most)
}

func readAtMost(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	switch info, err := file.Stat(); {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errFolder
	case info.Size() > limit:
		return nil, TooLarge(limit)
	}
	// A pipe has no size to look at beforehand.
	raw, err := io.ReadAll(io.LimitReader(file, limit+1))
	if int64(len(raw)) > limit {
		return nil, TooLarge(limit)
	}
	return raw, err
}

// Decode turns UTF-8, UTF-16, UTF-32 or Windows-1252, with or without a
// byte-order mark and with any line ends, into UTF-8 with LF line ends.
func Decode(raw []byte) ([]byte, error) {
	text := raw
	if from := encodingOf(raw); from == charmap.Windows1252 {
		text = decodeLegacy(raw)
	} else if from != nil {
		var err error
		if text, err = from.NewDecoder().Bytes(raw); err != nil {
			return nil, fmt.Errorf("cannot decode the text; save it as UTF-8: %w", err)
		}
	}
	if bytes.IndexByte(text, 0) >= 0 {
		return nil, errors.New("this is not a text file")
	}
	// Some editors add a second mark, and DOS tools end a file with Ctrl-Z.
	text = bytes.TrimSuffix(bytes.TrimLeft(text, mark), []byte{0x1a})
	if bytes.IndexByte(text, '\r') >= 0 {
		text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
		text = bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
	}
	return text, nil
}

// encodingOf returns nil for UTF-8. Our formats all begin with an ASCII
// character, so its zero bytes give away a wide encoding that has no mark.
func encodingOf(raw []byte) encoding.Encoding {
	starts := func(prefix string) bool { return bytes.HasPrefix(raw, []byte(prefix)) }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), len(raw) > 1 && raw[0] != 0 && raw[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), len(raw) > 1 && raw[0] == 0 && raw[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case starts("\xef\xbb\xbf"), utf8.Valid(raw):
		return nil
	}
	return charmap.Windows1252
}

// decodeLegacy reads Windows-1252. If the text is mostly UTF-8, with a few bytes
// pasted in from elsewhere, it reads only those that way.
func decodeLegacy(raw []byte) []byte {
	var whole, mixed []byte
	lead := 0 // of UTF-8 sequences over stray bytes
	for rest := raw; len(rest) > 0; {
		r, size := utf8.DecodeRune(rest)
		switch {
		case size > 1:
			lead++
		case r == utf8.RuneError:
			r = charmap.Windows1252.DecodeByte(rest[0])
			lead--
		}
		for _, b := range rest[:size] {
			whole = utf8.AppendRune(whole, charmap.Windows1252.DecodeByte(b))
		}
		mixed, rest = utf8.AppendRune(mixed, r), rest[size:]
	}
	if lead >= 0 {
		return mixed
	}
	return whole
}
