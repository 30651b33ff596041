package fmt

import "locklab/machine"

// reader is io.Reader, which a stub cannot import.
type reader = interface {
	Read(p []byte) (n int, err error)
}

type Scanner interface {
	Scan(state ScanState, verb rune) error
}

type ScanState interface {
	ReadRune() (r rune, size int, err error)
	UnreadRune() error
	SkipSpace()
	Token(skipSpace bool, f func(rune) bool) (token []byte, err error)
	Width() (wid int, ok bool)
	Read(buf []byte) (n int, err error)
}

func Scan(...any) (n int, err error)                   { return refuseScan("Scan") }
func Scanln(...any) (n int, err error)                 { return refuseScan("Scanln") }
func Scanf(string, ...any) (n int, err error)          { return refuseScan("Scanf") }
func Sscan(string, ...any) (n int, err error)          { return refuseScan("Sscan") }
func Sscanln(string, ...any) (n int, err error)        { return refuseScan("Sscanln") }
func Fscan(reader, ...any) (n int, err error)          { return refuseScan("Fscan") }
func Fscanln(reader, ...any) (n int, err error)        { return refuseScan("Fscanln") }
func Fscanf(reader, string, ...any) (n int, err error) { return refuseScan("Fscanf") }

func refuseScan(name string) (int, error) {
	machine.Refuse("fmt."+name, "take the text apart with strings and strconv")
	return 0, nil
}

// Sscanf follows only the usual way to find a goroutine's number: a format that matches exactly, with one %d.
func Sscanf(text, format string, a ...any) (n int, err error) {
	const mostDigits = 6
	start := indexOf(format, '%')
	if len(a) != 1 || start < 0 || !hasPrefix(format[start:], "%d") || !hasPrefix(text, format[:start]) {
		return refuseScan("Sscanf")
	}
	value, end := number(text, start)
	rest := format[start+len("%d"):]
	if value == absent || end-start > mostDigits || indexOf(rest, '%') >= 0 || !hasPrefix(text[end:], rest) {
		return refuseScan("Sscanf")
	}
	switch target := a[0].(type) {
	case *int:
		*target = value
	case *int64:
		*target = int64(value)
	case *uint64:
		*target = uint64(value)
	default:
		return refuseScan("Sscanf")
	}
	return 1, nil
}

func hasPrefix(text, prefix string) bool {
	return len(text) >= len(prefix) && text[:len(prefix)] == prefix
}
