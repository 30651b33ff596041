package doc

import (
	"github.com/locklab/locklab/internal/draw/theme"
)

// Drawing is a picture made of characters, which it draws to fit a width. Markdown and HTML get it as a Listing.
type Drawing func(width int) []string

func (d Drawing) lines(view View) []string { return d(view.Width) }
func (d Drawing) markdown() string         { return d.listing().markdown() }
func (d Drawing) html() string             { return d.listing().html() }

func (d Drawing) listing() (plain Listing) {
	const usualWidth = 80
	for _, line := range d(usualWidth) {
		plain = append(plain, theme.Terminal{}.Adapt(line))
	}
	return plain
}
