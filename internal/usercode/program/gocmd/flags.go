package gocmd

import (
	"strings"

	"github.com/locklab/locklab/internal/system/rebuild"
)

// flag describes a flag of go run, test, build or install.
type flag struct {
	takesValue bool
	compiles   bool // it changes what is compiled, and go list has it too
	ofTests    bool // it is passed on to the test, and may be spelled -test.NAME
}

var flags = func() map[string]flag {
	all := map[string]flag{}
	for kind, names := range map[flag]string{
		{compiles: true}: "asan buildvcs linkshared modcacherw msan race trimpath",
		{compiles: true, takesValue: true}: "asmflags buildmode compiler gccgoflags gcflags installsuffix ldflags " +
			"mod modfile p pgo pkgdir tags toolexec",
		// The flags for coverage are here since go list instruments other packages than go test does.
		{}: "a c cover json n work x",
		{takesValue: true}: "C covermode coverpkg debug-actiongraph debug-runtime-trace debug-trace exec o " +
			"overlay vet",
		{ofTests: true}: "artifacts benchmem failfast fullpath short v",
		{ofTests: true, takesValue: true}: "bench benchtime blockprofile blockprofilerate count coverprofile cpu " +
			"cpuprofile fuzz fuzzminimizetime fuzztime list memprofile memprofilerate mutexprofile " +
			"mutexprofilefraction outputdir parallel run shuffle skip timeout trace",
	} {
		for name := range strings.FieldsSeq(names) {
			all[name] = kind
		}
	}
	return all
}()

// setting is one use of a flag.
type setting struct {
	name, value string
	complete    bool // false if the value is missing
	start, end  int  // the words that it takes up
}

// readFlag reads the flag that starts at args[at], if one does. An unknown flag takes no further word.
func readFlag(args []string, at int) (s setting, ok bool) {
	text, ok := strings.CutPrefix(args[at], "-")
	text = strings.TrimPrefix(text, "-")
	if !ok || text == "" || text[0] == '-' || text[0] == '=' {
		return setting{}, false
	}
	s = setting{start: at, end: at + 1}
	s.name, s.value, s.complete = strings.Cut(text, "=")
	if short := strings.TrimPrefix(s.name, "test."); flags[short].ofTests {
		s.name = short
	}
	switch {
	case s.complete:
	case !flags[s.name].takesValue:
		s.value, s.complete = "true", true
	case s.end < len(args):
		s.value, s.complete = args[s.end], true
		s.end++
	}
	return s, true
}

// parseGOFLAGS reads words that are each a whole flag. A word may be in quotes, which have no escapes.
func parseGOFLAGS(text string) []setting {
	var settings []setting
	for _, word := range rebuild.SplitFlags(text) {
		if s, ok := readFlag([]string{word}, 0); ok {
			settings = append(settings, s)
		}
	}
	return settings
}
