// Package log prints nothing, and panics where Go's would end the program.
package log

func Print(...any)                   {}
func Println(...any)                 {}
func Printf(string, ...any)          {}
func Panic(...any)                   { panic("log.Panic") }
func Panicln(...any)                 { panic("log.Panicln") }
func Panicf(format string, _ ...any) { panic(format) }
func Fatal(...any)                   { panic("log.Fatal") }
func Fatalln(...any)                 { panic("log.Fatalln") }
func Fatalf(format string, _ ...any) { panic(format) }
