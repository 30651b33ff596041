//go:build !(linux && portable) && !stdonly

package native

// ownTags are the build tags that a worker must share with this program. There are none but in the portable build.
var ownTags []string
