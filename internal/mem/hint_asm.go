//go:build (amd64 || arm64) && !purego

package mem

// spinHint tells the CPU that this is a waiting loop.
func spinHint()
