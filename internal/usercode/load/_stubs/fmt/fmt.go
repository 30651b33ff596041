// Package fmt prints nothing. A text stands for itself, with its verbs left in.
package fmt

import "errors"

func Print(...any) (int, error)                { return 0, nil }
func Println(...any) (int, error)              { return 0, nil }
func Printf(string, ...any) (int, error)       { return 0, nil }
func Fprintln(any, ...any) (int, error)        { return 0, nil }
func Fprintf(any, string, ...any) (int, error) { return 0, nil }
func Sprint(...any) string                     { return "a message" }
func Sprintf(format string, _ ...any) string   { return format }
func Errorf(format string, _ ...any) error     { return errors.New(format) }
