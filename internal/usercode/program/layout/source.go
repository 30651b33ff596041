package layout

import _ "embed"

// Source is the text of layout.go.
//
//go:embed layout.go
var Source string
