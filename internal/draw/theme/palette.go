package theme

import "github.com/muesli/termenv"

// Palette stands for a terminal's own colours, in a picture of a screen.
type Palette struct {
	Background, text string
	basic            [8]string
}

// Dark has light text on a dark background.
var Dark = Palette{
	"#14171c", "#d8dee6",
	[8]string{"#14171c", "#f0606a", "#62c073", "#e0b548", "#5aa2f0", "#cf7fe0", "#3fc5d0", "#d8dee6"},
}

// Hex returns one of a terminal's 256 colours, or for any other number that of its text.
func (p Palette) Hex(colour int) string {
	switch {
	case colour < 0 || colour > 255:
		return p.text
	case colour < 16:
		return p.basic[colour%8]
	}
	return termenv.ANSI256Color(colour).String()
}
