package machine

// These are the interpreter's own. decodeRune and runeLength are of the rune at the start of s.
func byteString(b byte) string
func decodeRune(s string) rune
func runeLength(s string) int

// The interpreter keeps every string that it makes. Joining halves makes far fewer than adding one by one.

func stringOfBytes(bytes []byte) string {
	switch half := len(bytes) / 2; len(bytes) {
	case 0:
		return ""
	case 1:
		return byteString(bytes[0])
	default:
		return stringOfBytes(bytes[:half]) + stringOfBytes(bytes[half:])
	}
}

func stringOfRunes(runes []rune) string {
	switch half := len(runes) / 2; len(runes) {
	case 0:
		return ""
	case 1:
		return string(runes[0])
	default:
		return stringOfRunes(runes[:half]) + stringOfRunes(runes[half:])
	}
}

func bytesOf(s string) []byte {
	bytes := make([]byte, len(s))
	for i := range bytes {
		bytes[i] = s[i]
	}
	return bytes
}

func runesOf(s string) []rune {
	count := 0
	for range s {
		count++
	}
	runes := make([]rune, 0, count)
	for _, r := range s {
		runes = append(runes, r)
	}
	return runes
}

func nextRune(s string, at int) (next int, ok bool, index int, r rune) {
	if at >= len(s) {
		return at, false, 0, 0
	}
	const longestRune = 4
	head := s[at:min(at+longestRune, len(s))]
	return at + runeLength(head), true, at, decodeRune(head)
}
