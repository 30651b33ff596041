// Package os has what a lock's last words need.
package os

type File struct{}

var Stdout, Stderr *File

func Exit(int) { panic("os.Exit") }
