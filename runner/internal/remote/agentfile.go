package remote

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"debug/elf"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/process"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/runner/internal/version"
)

// agentName is what a host keeps our agent under: a hash of the code, and of how it was compiled.
func agentName() string {
	sum := sha256.New()
	fmt.Fprintln(sum, rebuild.Code(), runtime.Version())
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			changesCode := []string{"-tags", "-gcflags", "-pgo", "-cover", "GOAMD64", "GOARM64", "GOEXPERIMENT"}
			if slices.Contains(changesCode, setting.Key) {
				fmt.Fprintln(sum, setting.Key, setting.Value)
			}
		}
	}
	return fmt.Sprintf("%x", sum.Sum(nil)[:8])
}

// platformOf reads what uname -sm says.
func platformOf(uname string) (rebuild.Platform, error) {
	system, processor, _ := strings.Cut(uname, " ")
	platform := rebuild.Platform{
		OS:   map[string]string{"Linux": "linux", "Darwin": "darwin"}[system],
		Arch: map[string]string{"x86_64": "amd64", "aarch64": "arm64", "arm64": "arm64"}[processor],
	}
	if platform.OS == "" || platform.Arch == "" {
		return platform, fmt.Errorf("it runs %s, "+
			"and an agent is installed only on Linux and macOS, for x86-64 and arm64; "+
			"build locklab for that host, and give its path with --remote-path", words.Quote(uname))
	}
	return platform, nil
}

const agentMain = `package main

import "` + rebuild.Module + `/runner"

func main() { runner.ServeIfWorker() }
`

// agentFor returns a program with our code that needs nothing on a host: this one, one from a
// release archive, or one that is built now.
func agentFor(ctx context.Context, platform rebuild.Platform, notice func(string)) ([]byte, error) {
	self, _ := os.Executable() // if it is unknown, there is just less to choose from
	if resolved, err := filepath.EvalSymlinks(self); err == nil {
		self = resolved
	}
	var candidates []string
	if platform == rebuild.Here {
		candidates = append(candidates, self)
	}
	for _, file := range append(candidates, releasesBeside(self, platform)...) {
		if agent, err := readProgram(file); err == nil && hasOurCode(agent) && !needsLoader(agent) {
			return agent, nil
		}
	}

	program := rebuild.Program{Files: rebuild.Carried(), Main: "agent", Platform: platform}
	program.Files["agent/main.go"] = agentMain
	file, err := program.Build(ctx, func(packages int) {
		if packages == 1 {
			notice("building an agent for " + platform.String() + "; that is done once, and can take a minute")
		}
	})
	if errors.Is(err, rebuild.ErrNoGo) {
		archive := fmt.Sprintf("locklab_%s_%s_%s.tar.gz",
			strings.TrimPrefix(version.String(), "v"), platform.OS, platform.Arch)
		return nil, fmt.Errorf("this locklab cannot run there as it is, "+
			"and an agent for %s cannot be built, since %w. "+
			"Install Go from go.dev/dl, or put %s of this same release in %s",
			platform, err, archive, words.Line(filepath.Dir(self)))
	} else if err != nil {
		return nil, fmt.Errorf("cannot build an agent for %s: %w", platform, err)
	}
	return os.ReadFile(file)
}

// releasesBeside finds archives, packed or unpacked, beside a program or beside its folder.
func releasesBeside(program string, platform rebuild.Platform) (files []string) {
	ending := "_" + platform.OS + "_" + platform.Arch
	for _, dir := range []string{filepath.Dir(program), filepath.Dir(filepath.Dir(program))} {
		entries, _ := os.ReadDir(dir)
		for _, entry := range entries {
			switch name := entry.Name(); {
			case !strings.HasPrefix(name, "locklab_") || process.IsAnothers(entry):
			case strings.HasSuffix(name, ending+".tar.gz"):
				files = append(files, filepath.Join(dir, name))
			case strings.HasSuffix(name, ending):
				files = append(files, filepath.Join(dir, name, "locklab"))
			}
		}
	}
	return files
}

// readProgram returns a file, or the locklab in it if it is an archive.
func readProgram(name string) ([]byte, error) {
	const largest = 256 << 20
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if !strings.HasSuffix(name, ".tar.gz") {
		return io.ReadAll(io.LimitReader(file, largest))
	}
	unzipped, err := gzip.NewReader(file)
	if err != nil {
		return nil, err
	}
	for archive := tar.NewReader(unzipped); ; {
		header, err := archive.Next()
		if err != nil {
			return nil, err
		}
		if header.Typeflag == tar.TypeReg && path.Base(header.Name) == "locklab" {
			return io.ReadAll(io.LimitReader(archive, largest))
		}
	}
}

// hasOurCode can tell without running the program, since every locklab carries its source.
func hasOurCode(program []byte) bool {
	for _, text := range rebuild.Carried() {
		if !bytes.Contains(program, []byte(text)) {
			return false
		}
	}
	return true
}

// needsLoader reports whether a program for Linux links the C library, which a host may lack.
func needsLoader(program []byte) bool {
	file, err := elf.NewFile(bytes.NewReader(program))
	return err == nil && slices.ContainsFunc(file.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP })
}
