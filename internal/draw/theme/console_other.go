//go:build !windows

package theme

func consoleShows() (escapes, glyphs bool) { return false, false }
