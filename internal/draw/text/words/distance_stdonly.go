//go:build stdonly

package words

// editDistance finds nothing close. A worker reads nothing that a person typed.
func editDistance(a, b string) int { return len(a) + len(b) }
