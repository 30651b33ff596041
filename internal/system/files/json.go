package files

import (
	"bytes"
	"encoding/json"
	"fmt"
	"unicode"
	"unicode/utf16"
)

// MarshalJSON writes a value as indented JSON. It is pure ASCII, so that it comes
// through any shell's redirection unharmed.
func MarshalJSON[T any](value T) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(value); err != nil {
		return nil, fmt.Errorf("cannot write JSON: %w", err)
	}
	if !bytes.ContainsFunc(text.Bytes(), func(r rune) bool { return r >= unicode.MaxASCII }) {
		return text.Bytes(), nil
	}
	ascii := make([]byte, 0, text.Len())
	for _, r := range text.String() {
		if r < unicode.MaxASCII {
			ascii = append(ascii, byte(r))
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			ascii = fmt.Appendf(ascii, `\u%04x`, unit)
		}
	}
	return ascii, nil
}
