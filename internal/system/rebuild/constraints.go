//go:build !stdonly

package rebuild

import (
	"fmt"
	"go/build"
	"slices"
	"strings"
)

// Context chooses files by their names and build constraints, as the toolchain does for a target.
// Use it in place of build.Default, which follows GOOS and the like, and knows nothing of GOFLAGS or 'go env -w'.
func (t Toolchain) Context(target Target) build.Context {
	context := build.Default
	context.GOOS, context.GOARCH = target.OS, target.Arch
	context.CgoEnabled, context.BuildTags = t.Cgo != "0", t.Tags()
	context.ToolTags = append(t.experimentTags(), target.levelTags()...)
	return context
}

// experimentTags starts from the experiments that are on by default.
func (t Toolchain) experimentTags() []string {
	const prefix = "goexperiment."
	tags := slices.DeleteFunc(slices.Clone(build.Default.ToolTags), func(tag string) bool {
		return !strings.HasPrefix(tag, prefix)
	})
	for name := range strings.SplitSeq(t.GOEXPERIMENT, ",") {
		if off, isOff := strings.CutPrefix(name, "no"); isOff {
			tags = slices.DeleteFunc(tags, func(tag string) bool { return tag == prefix+off })
		} else if name != "" {
			tags = append(tags, prefix+name)
		}
	}
	return tags
}

// levelTags has a tag for the target's level, and one for each level that it includes.
func (t Target) levelTags() (tags []string) {
	var major, minor int
	_, _ = fmt.Sscanf(string(t.Level), "v%d.%d", &major, &minor) // a level of amd64 has no minor number
	addMinors := func(major, last int) {
		for minor := range last + 1 {
			tags = append(tags, fmt.Sprintf("arm64.v%d.%d", major, minor))
		}
	}
	switch t.Arch {
	case "amd64":
		for level := 1; level <= major; level++ {
			tags = append(tags, fmt.Sprintf("amd64.v%d", level))
		}
	case "arm64":
		addMinors(major, minor)
		if major == 9 {
			addMinors(8, min(minor+5, 9)) // Armv9.0 includes Armv8.5, and they advance together
		}
	}
	return tags
}
