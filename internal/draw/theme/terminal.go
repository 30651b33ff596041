package theme

import (
	"cmp"
	"strconv"
	"strings"
	"unicode"

	"github.com/charmbracelet/x/ansi"
	"golang.org/x/text/unicode/norm"

	"github.com/locklab/locklab/internal/draw/text"
)

// Terminal says what the reader can see. The zero value is Unicode without colour.
type Terminal struct {
	ASCII, Color bool
}

// Detect goes by the environment, and by whether the output goes to a terminal.
func Detect(getenv func(string) string, isTerminal bool) Terminal {
	locale := strings.ToLower(cmp.Or(getenv("LC_ALL"), getenv("LC_CTYPE"), getenv("LANG")))
	isUTF8 := strings.Contains(locale, "utf-8") || strings.Contains(locale, "utf8")
	term := getenv("TERM")
	if isTerminal && term == "" {
		// A console of Windows sets neither a locale nor TERM.
		escapes, glyphs := consoleShows()
		if escapes {
			isUTF8, term = isUTF8 || glyphs || getenv("WT_SESSION") != "", "xterm"
		}
	}
	wideFrames, _ := strconv.ParseBool(getenv("RUNEWIDTH_EASTASIAN"))
	return Terminal{
		ASCII: !isUTF8 || wideFrames || term == "linux", // the console's font may lack the glyphs
		Color: isTerminal && getenv("NO_COLOR") == "" && term != "" && term != "dumb",
	}
}

// Adapt takes out what the terminal cannot show. No line changes its width.
func (t Terminal) Adapt(drawn string) string {
	if !t.Color {
		drawn = ansi.Strip(drawn)
	}
	if !t.ASCII {
		return drawn
	}
	var adapted strings.Builder
	for _, r := range drawn {
		switch standIn, known := standIns[r]; {
		case r <= unicode.MaxASCII:
			adapted.WriteRune(r)
		case known:
			adapted.WriteByte(standIn)
		default:
			adapted.WriteString((t.Spell(string(r)) + "??")[:text.Width(string(r))])
		}
	}
	return adapted.String()
}

// Spell writes prose for the terminal. Use it before laying text out, since some signs
// grow: ± becomes +-. What has no ASCII form becomes a question mark.
func (t Terminal) Spell(prose string) string {
	if !t.ASCII {
		return prose
	}
	return strings.Map(func(r rune) rune {
		switch standIn, known := standIns[r]; {
		case r <= unicode.MaxASCII:
			return r
		case known:
			return rune(standIn)
		case unicode.Is(unicode.Mn, r):
			return -1
		}
		return '?'
	}, norm.NFKD.String(spellings.Replace(prose)))
}

var spellings = strings.NewReplacer(
	"±", "+-", "·", "-", "…", "...", "≤", "<=", "≥", ">=", "→", "->", "←", "<-", "²", "^2", "ß", "ss",
)

var standIns = func() map[rune]byte {
	table := map[rune]byte{}
	for dots := range rune(256) { // braille, by the height of its dots
		const top, middle, bottom = 0x09, 0x36, 0xc0
		switch {
		case dots&top != 0 && dots&bottom != 0:
			table['⠀'+dots] = '|'
		case dots&middle != 0:
			table['⠀'+dots] = '-'
		case dots&top != 0:
			table['⠀'+dots] = '\''
		default:
			table['⠀'+dots] = '.'
		}
	}
	for ascii, runes := range map[byte]string{
		'-': "─━┄▃▎▍–—−", '|': "│┃║▏", '+': "╭╮╰╯┌┐└┘├┤┬┴┼✓▒◆", ':': "┊┆╎░", '=': "═▄▅", '%': "▓",
		'>': "▸▶►→›»≥", '<': "◂◀◄←‹«≤", '^': "↑▲▴", 'v': "↓▼▾", 'x': "×✗", '*': "●•",
		'#': "█▉▊▋▌▇▆■", '.': "·╌", '~': "…±≈", '_': "▁▂▖", '\'': "‘’", '"': "“”",
		'/': "╒", '\\': "╘",
		'u': "µμ", 'o': "○ø", '@': "□", '&': "◇", 'O': "Ø", 'l': "ł", 'L': "Ł", 'd': "đ",
	} {
		for _, r := range runes {
			table[r] = ascii
		}
	}
	return table
}()
