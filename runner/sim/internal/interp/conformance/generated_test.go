package conformance

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/locklab/locklab/internal/system/slowtest"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the seed of the first generated program")
	programs  = flag.Uint64("programs", 60, "how many programs to generate")
	keepIn    = flag.String("keep", "", "a folder for the generated programs that disagree")
)

func TestLongGeneratedProgramsAgreeWithGo(t *testing.T) {
	slowtest.Long(t)
	var sources []string
	for i := range *programs {
		sources = append(sources, generate(*firstSeed+i))
	}
	for i, output := range compiled(t, sources) {
		name := fmt.Sprint("seed", *firstSeed+uint64(i))
		if output == notCompiled {
			t.Logf("%s: %s", name, notCompiled)
			continue
		}
		agrees := t.Run(name, func(t *testing.T) { expect(t, sources[i], output) })
		if !agrees && *keepIn != "" {
			if err := os.WriteFile(filepath.Join(*keepIn, name+".go"), []byte(sources[i]), 0o600); err != nil {
				t.Error(err)
			}
		}
	}
}
