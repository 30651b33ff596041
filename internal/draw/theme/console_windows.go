package theme

import "golang.org/x/sys/windows"

var getConsoleWindow = windows.NewLazySystemDLL("kernel32.dll").NewProc("GetConsoleWindow")

// consoleShows turns escape sequences on, and reports whether the console takes them. Its font
// has our glyphs if it is the pseudoconsole of a program such as Windows Terminal, which sets no
// variable when it starts as the default terminal.
func consoleShows() (escapes, glyphs bool) {
	for _, output := range []windows.Handle{windows.Stdout, windows.Stderr} {
		var mode uint32
		const obeyEscapes = windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING
		if windows.GetConsoleMode(output, &mode) == nil && windows.SetConsoleMode(output, mode|obeyEscapes) == nil {
			escapes = true
		}
	}
	var class [32]uint16
	window, _, _ := getConsoleWindow.Call()
	_, _ = windows.GetClassName(windows.HWND(window), &class[0], int32(len(class))) // it stays empty without a window
	return escapes, windows.UTF16ToString(class[:]) == "PseudoConsoleWindow"
}
