package load

import (
	"fmt"
	"regexp"
	"strings"
)

const (
	assertStub  = "_stubs/github.com/stretchr/testify/assert/assert.go"
	requireStub = "_stubs/github.com/stretchr/testify/require/require.go"
)

var (
	// assertion matches the first line of one, with its name and its own parameters.
	assertion = regexp.MustCompile(`(?m)^func ([A-Z]\w*)\(t TestingT, (.*), message \.\.\.any\) bool`)
	// typeOfParameter matches what follows a name in a list of parameters.
	typeOfParameter = regexp.MustCompile(`\b [^,]+`)
)

// In these forms, the operands are an assertion's name, its own parameters, and their names.
const (
	assertForms = `
func %[1]sf(t TestingT, %[2]s, format string, args ...any) bool {
	return %[1]s(t, %[3]s, append([]any{format}, args...)...)
}
func (a *Assertions) %[1]s(%[2]s, message ...any) bool { return %[1]s(a.t, %[3]s, message...) }
func (a *Assertions) %[1]sf(%[2]s, format string, args ...any) bool { return %[1]sf(a.t, %[3]s, format, args...) }
`
	requireForms = `
func %[1]s(t TestingT, %[2]s, message ...any) {
	if !assert.%[1]s(t, %[3]s, message...) { t.FailNow() }
}
func %[1]sf(t TestingT, %[2]s, format string, args ...any) {
	if !assert.%[1]sf(t, %[3]s, format, args...) { t.FailNow() }
}
func (a *Assertions) %[1]s(%[2]s, message ...any) { %[1]s(a.t, %[3]s, message...) }
func (a *Assertions) %[1]sf(%[2]s, format string, args ...any) { %[1]sf(a.t, %[3]s, format, args...) }
`
)

// forEachAssertion appends some forms of every assertion to a stub. qualifier is how that stub names package assert.
func forEachAssertion(text []byte, forms, qualifier string) []byte {
	originals, _ := stubFiles.ReadFile(assertStub) // an embedded file can always be read
	for _, parts := range assertion.FindAllStringSubmatch(string(originals), -1) {
		name, parameters := parts[1], strings.ReplaceAll(parts[2], "PanicTestFunc", qualifier+"PanicTestFunc")
		text = fmt.Appendf(text, forms, name, parameters, typeOfParameter.ReplaceAllString(parameters, ""))
	}
	return text
}
