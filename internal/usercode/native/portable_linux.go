//go:build portable && !stdonly

package native

// ownTags are the build tags that a worker must share with this program, to measure in the same way.
var ownTags = []string{"portable"}
