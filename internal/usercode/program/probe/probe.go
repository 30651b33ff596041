// Package probe makes the files that compile the recorder into a program.
package probe

// Files returns the text of the files that replace or join those of a Go installation, by their paths
// below its GOROOT. version is that Go's, as in go1.26.8. An error says why this Go cannot be recorded.
func Files(goroot, version string) (map[string][]byte, error) { return nil, nil }
