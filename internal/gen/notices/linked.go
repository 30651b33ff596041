package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A target is a platform that a release is built for.
type target struct{ os, arch string }

func (t target) String() string { return t.os + "/" + t.arch }

// env is the environment in which the release builds for the target.
func (t target) env() []string {
	return append(os.Environ(), "GOOS="+t.os, "GOARCH="+t.arch, "CGO_ENABLED=0")
}

func joinTargets(targets []target) string {
	var names []string
	for _, t := range targets {
		names = append(names, t.String())
	}
	return strings.Join(names, ", ")
}

var targetsLine = regexp.MustCompile(`(?m)^\s*targets: \[(.*)\]\s*$`)

// releaseTargets reads goreleaser's list, so that a new target cannot be left without its notices.
func releaseTargets(root string) ([]target, error) {
	config, err := os.ReadFile(filepath.Join(root, releaseConfig))
	if err != nil {
		return nil, err
	}
	lines := targetsLine.FindAllSubmatch(config, -1)
	if len(lines) != 1 {
		return nil, fmt.Errorf("%s must have exactly one line of the form targets: [linux_amd64, ...]", releaseConfig)
	}
	var targets []target
	for name := range strings.SplitSeq(string(lines[0][1]), ",") {
		parts := strings.Split(strings.TrimSpace(name), "_")
		if len(parts) < 2 {
			return nil, fmt.Errorf("%s: the target %q is not of the form OS_ARCH", releaseConfig, name)
		}
		targets = append(targets, target{os: parts[0], arch: parts[1]})
	}
	return targets, nil
}

// A component is a body of other people's code: a module, or Go's runtime and standard library.
type component struct {
	name, version string
	dir           string
	targets       []target        // those that link it
	files         map[string]bool // the paths of the files that are compiled or embedded, on any target
	notices       []notice
}

const goName = "Go's runtime and standard library, with the packages that it vendors"

func (c *component) title() string { return c.name + " " + c.version }

// listedPackage has the fields that we ask of go list.
type listedPackage struct {
	Dir      string
	Standard bool
	Module   *struct {
		Path, Version, Dir string
		Main               bool
		Replace            *struct{}
	}
	GoFiles, SFiles, HFiles, EmbedFiles []string
}

const listedFields = "Dir,Standard,Module,GoFiles,SFiles,HFiles,EmbedFiles"

// linkedComponents returns Go, and then the modules by name, that the program in root links on any of the targets.
func linkedComponents(root string, targets []target) ([]*component, error) {
	var toolchain struct{ GOROOT, GOVERSION string }
	output, err := runGo(root, os.Environ(), "env", "-json", "GOROOT", "GOVERSION")
	if err == nil {
		err = json.Unmarshal(output, &toolchain)
	}
	if err != nil {
		return nil, err
	}
	standard := &component{name: goName, version: "(" + toolchain.GOVERSION + ")", dir: toolchain.GOROOT}
	modules := map[string]*component{}
	for _, t := range targets {
		packages, err := listPackages(root, t)
		if err != nil {
			return nil, err
		}
		for _, p := range packages {
			switch m := p.Module; {
			case p.Standard:
				standard.link(t, p)
			case m.Main:
			case m.Replace != nil:
				return nil, fmt.Errorf("%s is replaced, so the notices cannot say where its source is", m.Path)
			default:
				if modules[m.Path] == nil {
					modules[m.Path] = &component{name: m.Path, version: m.Version, dir: m.Dir}
				}
				modules[m.Path].link(t, p)
			}
		}
	}
	byName := func(a, b *component) int { return cmp.Compare(a.name, b.name) }
	return append([]*component{standard}, slices.SortedFunc(maps.Values(modules), byName)...), nil
}

// link records that the target links one of the component's packages.
func (c *component) link(t target, p listedPackage) {
	if !slices.Contains(c.targets, t) {
		c.targets = append(c.targets, t)
	}
	if c.files == nil {
		c.files = map[string]bool{}
	}
	for _, name := range slices.Concat(p.GoFiles, p.SFiles, p.HFiles, p.EmbedFiles) {
		c.files[filepath.Join(p.Dir, name)] = true
	}
}

func listPackages(root string, t target) ([]listedPackage, error) {
	output, err := runGo(root, t.env(), "list", "-deps", "-json="+listedFields, ".")
	if err != nil {
		return nil, fmt.Errorf("for %s: %w", t, err)
	}
	var packages []listedPackage
	for decoder := json.NewDecoder(bytes.NewReader(output)); decoder.More(); {
		var p listedPackage
		if err := decoder.Decode(&p); err != nil {
			return nil, err
		}
		packages = append(packages, p)
	}
	return packages, nil
}

func runGo(dir string, env []string, args ...string) ([]byte, error) {
	var complaints bytes.Buffer
	command := exec.Command("go", args...)
	command.Dir, command.Env, command.Stderr = dir, env, &complaints
	output, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w\n%s", args[0], err, &complaints)
	}
	return output, nil
}
