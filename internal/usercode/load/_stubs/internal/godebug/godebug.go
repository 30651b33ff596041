// Package godebug leaves every setting at its default.
package godebug

type Setting struct{ name string }

func New(name string) *Setting { return &Setting{name} }

func (*Setting) Value() string  { return "" }
func (*Setting) IncNonDefault() {}
