// Package errors has plain errors only.
package errors

type message struct{ text string }

func New(text string) error      { return &message{text} }
func (m *message) Error() string { return m.text }
