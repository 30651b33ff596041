package remote

import (
	"archive/tar"
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"debug/elf"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path"
	"path/filepath"
	"regexp"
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
			changesCode := []string{
				"-tags", "-gcflags", "-asmflags", "-pgo", "-cover", "-race", "-msan", "-asan",
				"GOAMD64", "GOARM64", "GOEXPERIMENT",
			}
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

// checksum is a file's SHA-256, as sha256sum prints it.
type checksum string

// agentFile is a program with our code.
type agentFile struct {
	origin  string // for messages
	program []byte
	sum     checksum
}

func newAgentFile(origin string, program []byte) agentFile {
	return agentFile{origin, program, checksum(fmt.Sprintf("%x", sha256.Sum256(program)))}
}

// agentFor returns the first program with our code that the host has not found unfit: this one, one from a
// release archive, or one that is built now.
func agentFor(
	ctx context.Context, platform rebuild.Platform, unfit map[checksum]string, notice func(string),
) (agentFile, error) {
	self, _ := os.Executable() // if it is unknown, there is just less to choose from
	if resolved, err := filepath.EvalSymlinks(self); err == nil {
		self = resolved
	}
	obstacle := "this locklab cannot run there as it is"
	var failures []string
	for agent := range readyAgents(self, platform) {
		reason, isUnfit := unfit[agent.sum]
		if !isUnfit {
			if failures != nil {
				notice(obstacle + ", so " + agent.origin + " is used")
			}
			return agent, nil
		}
		failures = append(failures, fmt.Sprintf("%s cannot start there (%s)", agent.origin, reason))
		obstacle = strings.Join(failures, "; ")
	}

	agent, err := buildAgent(ctx, platform, func() {
		if failures != nil {
			notice(obstacle)
		}
		notice("building an agent for " + platform.String() + "; that is done once, and can take a minute")
	})
	if err != nil {
		remedy := "Correct that"
		if errors.Is(err, rebuild.ErrNoGo) {
			remedy = "Install Go from go.dev/dl"
		}
		archive := fmt.Sprintf("locklab_%s_%s_%s.tar.gz",
			strings.TrimPrefix(version.String(), "v"), platform.OS, platform.Arch)
		return agent, fmt.Errorf("%s, and an agent for %s cannot be built: %w\n"+
			"%s, or put %s of this same release in %s",
			obstacle, platform, err, remedy, archive, words.Line(filepath.Dir(self)))
	}
	if reason, isUnfit := unfit[agent.sum]; isUnfit {
		return agent, fmt.Errorf("no agent can start there, not even one that was built for any %s host (%s); "+
			"build locklab on that host, and give its path with --remote-path", platform, reason)
	}
	return agent, nil
}

// readyAgents yields the programs for a platform that need no compiling.
func readyAgents(self string, platform rebuild.Platform) iter.Seq[agentFile] {
	return func(yield func(agentFile) bool) {
		if image, err := process.Self(); err == nil && platform == rebuild.Here {
			if program, err := image.Read(); err == nil && !yield(newAgentFile("this locklab", stripped(program))) {
				return
			}
		}
		for _, file := range releasesBeside(self, platform) {
			program, err := readProgram(file)
			if file == self || err != nil || !hasOurCode(program) {
				continue
			}
			if !yield(newAgentFile(words.Line(file), program)) {
				return
			}
		}
	}
}

// buildAgent compiles an agent that needs nothing on a host. It calls begun unless the cache has one.
func buildAgent(ctx context.Context, platform rebuild.Platform, begun func()) (agentFile, error) {
	program := rebuild.Program{Files: rebuild.Carried(), Main: "agent", Target: platform.Baseline()}
	program.Files["agent/main.go"] = agentMain
	path, err := program.Build(ctx, func(packages int) {
		if packages == 1 {
			begun()
		}
	})
	if err != nil {
		return agentFile{}, err
	}
	built, err := os.ReadFile(path)
	return newAgentFile("the agent", built), err
}

// whyUnfit explains what a host said when a program did not start.
func whyUnfit(said string) string {
	// A shell says this of a program that exists, if the loader of its C library does not.
	if strings.HasSuffix(said, "not found") || said == "No such file or directory" {
		return "it needs a C library that the host does not have"
	}
	return cmp.Or(words.Tidy(requiredBy.ReplaceAllString(said, "")), "it failed with no message")
}

// requiredBy is how the loader names our copy, by its long checksum.
var requiredBy = regexp.MustCompile(` \(required by .*`)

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

// stripped returns a program for Linux without its symbols and debugging information, which are half of what would
// be sent. Any other program is returned as it is. It may change its argument.
func stripped(program []byte) []byte {
	file, err := elf.NewFile(bytes.NewReader(program))
	if err != nil || file.Class != elf.ELFCLASS64 || file.Section(".symtab") == nil {
		return program
	}
	// To run a program, the system reads only its segments. The table of sections lies after those.
	var header elf.Header64
	size, err := binary.Decode(program, file.ByteOrder, &header)
	end := max(uint64(size), header.Phoff+uint64(header.Phnum)*uint64(header.Phentsize))
	for _, segment := range file.Progs {
		end = max(end, segment.Off+segment.Filesz)
	}
	if err != nil || end > uint64(len(program)) {
		return program
	}
	header.Shoff, header.Shnum, header.Shstrndx = 0, 0, 0
	_, _ = binary.Encode(program, file.ByteOrder, header) // it was read from there, so it fits
	return program[:end]
}

// packing is how a host wants a file sent.
type packing string

const gzipped packing = "gzip"

func (p packing) pack(program []byte) []byte {
	if p != gzipped {
		return program
	}
	// A higher level saves little more, and takes longer than a fast link does. Writing to memory cannot fail.
	var packed bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = packer.Write(program)
	packer.Close()
	return packed.Bytes()
}
