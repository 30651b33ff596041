package load

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/txtar"

	"github.com/locklab/locklab/internal/usercode"
)

// spin is a lock for the tests that are about something else. Its Lock calls enter.
const spin = "\ntype L struct{ n int }; func (*L) Lock() { enter() }; func (*L) Unlock() {}\n"

// unpack writes an archive of files into a new folder. Text before the first name is my.go.
func unpack(t testing.TB, archive string) (dir string) {
	t.Helper()
	dir = t.TempDir()
	parsed := txtar.Parse([]byte(archive))
	if len(parsed.Comment) > 0 {
		parsed.Files = append(parsed.Files, txtar.File{Name: "my.go", Data: parsed.Comment})
	}
	for _, file := range parsed.Files {
		if err := os.MkdirAll(filepath.Dir(filepath.Join(dir, file.Name)), 0o700); err != nil {
			t.Fatal(err)
		}
		write(t, dir, file.Name, string(file.Data))
	}
	return dir
}

// build makes the SSA form of every package, as the interpreter does.
func buildAll(checked *Checked) {
	program := ssa.NewProgram(checked.Positions, ssa.InstantiateGenerics|ssa.BuildSerially)
	program.CreatePackage(types.Unsafe, nil, nil, true)
	for _, p := range append(slices.Clip(checked.Imports), checked.Package) {
		program.CreatePackage(p.Types, p.Files, p.Info, true)
	}
	program.Build()
}

// facts lists what the loader made of some code, or gives its error.
func facts(t *testing.T, path string) string {
	t.Helper()
	lock, err := Read(t.Context(), path, Options{})
	if err != nil {
		return "error: " + err.Error()
	}
	checked, err := Check(t.Context(), lock, "")
	if err != nil {
		return "refused: " + err.Error()
	}
	buildAll(checked)
	all := []string{
		fmt.Sprint("whole=", lock.Folder != ""), "apart=" + lock.Apart, "function=" + lock.Function,
		fmt.Sprint("buffered=", checked.BufferedTimers), "ignored=" + strings.Join(lock.Ignored, "; "),
	}
	for f, refusal := range checked.Unfollowed {
		all = append(all, "unfollowed "+f.Name()+": "+refusal.Error())
	}
	for f, target := range checked.Links {
		all = append(all, "link "+f.Name()+"="+target)
	}
	for _, p := range append(slices.Clip(checked.Imports), checked.Package) {
		origin := []string{"own", "dependency", "standard", "stub", "opaque"}[p.Origin]
		all = append(all, origin+" "+p.Types.Path())
		for _, file := range p.Files {
			name := checked.Positions.File(file.Pos()).Name()
			all = append(all, "file "+name+"@"+p.Info.FileVersions[file])
			if slices.ContainsFunc(unitsOf(file), (*unit).isInit) {
				all = append(all, "init "+name)
			}
		}
		if p.Info != nil {
			for _, initializer := range p.Info.InitOrder {
				all = append(all, "sets "+p.Types.Name()+"."+initializer.Lhs[0].Name())
			}
		}
	}
	return strings.Join(all, "\n") + "\n"
}

// expect looks for each wanted text, and for the absence of each that starts with "!".
func expect(t *testing.T, got string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		text, isUnwanted := strings.CutPrefix(want, "!")
		if strings.Contains(got, text) == isUnwanted {
			t.Errorf("want %q in:\n%s", want, got)
		}
	}
}

const (
	idle      = "package p" + spin + "func enter() {}\n"
	module    = "-- go.mod --\nmodule example.com/m\ngo 1.24\n"
	usesOther = "package p\nimport \"example.com/other\"" + spin + "func enter() { other.F() }\n"
	usesDep   = "package p\nimport \"example.com/m/dep\"" + spin + "func enter() { dep.F() }\n" + module
)

var loads = []struct {
	name, archive, path string
	want                []string
}{
	{"a sibling's init runs", idle + "-- b.go --\npackage p\nfunc init() {}", "", []string{"init b.go", "whole=true"}},
	{"a file for another system", idle + "-- b_plan9.go --\npackage p\nfunc init() {}", "", []string{"!b_plan9"}},
	{"a test is no part of a lock", idle + "-- b_test.go --\npackage p\nfunc init() {}", "", []string{"!b_test"}},
	{"many locks of one name", idle + "-- b.go --\n" + idle, "", []string{"!file b.go", "whole=false", "apart=both"}},
	{"two packages", idle + "-- b.go --\npackage q\nfunc init() {}", "", []string{"!init b.go", "whole=false"}},
	{"a broken sibling", idle + "-- b.go --\npackage p\nvar x int = ``", "", []string{"apart=b.go:2:13"}},
	{
		"a helper among many locks", "package p" + spin + "-- b.go --\n" + "package p" + spin +
			"-- c.go --\npackage p\n" +
			"func enter() {}", "", []string{"file c.go", "!file b.go"},
	},
	{"ignored", "//go:build ignore\n\n" + idle + "-- b.go --\npackage p\nfunc init() {}", "", []string{"!b.go"}},
	{"capitals", "-- MY.GO --\n" + idle, "MY.GO", []string{"file MY.GO"}},
	{"another language", "-- my.rs --\nfn main() {}", "my.rs", []string{"error:", "written in Go"}},
	{"a line directive", "package p\n//line x.y:90" + spin, "", []string{"error: my.go:3:"}},

	{"a mistake in unused code", idle + "func main() { nope() }", "", []string{"error: my.go:4:15: undefined: nope"}},
	{
		"a name that Go lacks too", "package p\nimport \"math/rand/v2\"" + spin + "func enter() { rand.Intm(2) }", "",
		[]string{"error: my.go:4:21: undefined: rand.Intm"},
	},
	{
		"a name that only the stub lacks", "package p\nimport \"runtime\"" + spin +
			"func enter() { runtime.StopTrace() }",
		"", []string{"unfollowed enter: my.go:4: runtime.StopTrace"},
	},
	{
		"a type that only the stub lacks", "package p\nimport \"runtime\"" + spin + "func enter() { _ = T{} }\n" +
			"type T struct{ r runtime.StackRecord }; func (T) M() {}", "",
		[]string{"unfollowed enter: my.go:5: runtime.StackRecord"},
	},
	{
		"such a type in the lock", "package p\nimport \"runtime\"\ntype L struct{ r runtime.StackRecord }\n" +
			"func (*L) Lock() {}; func (*L) Unlock() {}", "", []string{"refused: my.go:3: runtime.StackRecord"},
	},
	{
		"cgo", "package p\nimport \"C\"" + spin + "func enter() { C.f() }", "",
		[]string{"unfollowed enter: my.go:4: C.f"},
	},
	{"unused imports", "package p\nimport (\"io\"; \"x.org/y\")" + spin + "func enter() {}", "", []string{"own "}},
	{
		"the interpreter's own package", "package p\nimport \"locklab/machine\"" + spin +
			"func enter() { machine.Inside() }",
		"", []string{"error: my.go:2:8: use of internal package"},
	},
	{"a name of the adapter's", idle + "func LocklabNew() {}", "", []string{"error: my.go:4:", "rename"}},
	{
		"plain packages", "package p\nimport (\"container/list\"; \"strings\")" + spin +
			"func enter() { list.New().PushBack(strings.Repeat(`a`, 2)) }", "",
		[]string{"standard container/list", "!sets unicode.Han\n", "!unfollowed PushBack", "!unfollowed String"},
	},
	{
		"an opaque package", "package p\nimport \"os/user\"" + spin +
			"func enter() { u, _ := user.Current(); _ = u.Name }",
		"", []string{"opaque os/user", "!unfollowed enter"},
	},
	{
		"a link", "package p\nimport _ \"unsafe\"" + spin + "//go:linkname enter runtime.osyield\nfunc enter()", "",
		[]string{"link enter=runtime.osyield"},
	},

	{"an unused variable", idle + "var v = f(); func f() int { return 1 }", "", []string{"sets p.v"}},
	{
		"the tables of a dependency", usesDep + "-- dep/a.go --\npackage dep\nfunc F() { _ = used }\n" +
			"var used, unused = [2]int{1: 1}, 1\nvar spare = []struct{ n int }{{n: 1}, {2}}\n" +
			"var made = []int{f()}; func f() int { return 1 }\nvar key any = f; var panics = map[any]int{key: 1}", "",
		[]string{"sets dep.used", "!sets dep.spare", "sets dep.made", "sets dep.panics"},
	},
	{
		"variables of the standard library", "package p\nimport \"regexp\"" + spin + "func enter() { _ = used }\n" +
			"var unused, used = 1, regexp.QuoteMeta(`a`)\nvar spare = regexp.MustCompile(`a`)\n" +
			"var handed = regexp.QuoteMeta(f()); func f() string { return `` }", "",
		[]string{"sets p.used", "!sets p.spare", "sets p.handed"},
	},
	{
		"a variable that changes the runtime", "package p\nimport \"runtime\"" + spin + "func enter() {}\n" +
			"var asked = runtime.GOMAXPROCS(0)\nvar set = runtime.GOMAXPROCS(1)", "",
		[]string{"!sets p.asked", "sets p.set"},
	},
	{
		"an initialiser with a gap", "package p\nimport \"runtime\"" + spin + "func enter() {}\n" +
			"var v = f(runtime.ReadTrace()); func f([]byte) int { return 1 }", "",
		[]string{"refused: my.go:5: runtime.ReadTrace"},
	},
	{
		"an embedded file", "package p\nimport _ \"embed\"" + spin +
			"func enter() { _ = v }\n//go:embed my.go\nvar v string",
		"", []string{"unfollowed enter: my.go:6:", "go:embed"},
	},
	{
		"initialisation that cannot be followed", "package p" + spin +
			"func enter() { _ = on }; var on, spare = 1, 2\n" +
			"-- b.go --\npackage p\nimport \"os/user\"\nvar p *int\nfunc init() { user.Current(); p = new(int) }\n" +
			"-- c.go --\npackage p\nfunc init() { *p = 1 }\n-- d.go --\npackage p\nfunc init() { panic(1) }", "",
		[]string{"!init b.go", "!init c.go", "init d.go", "ignored=the initialisation at b.go:4"},
	},
	{
		"the same through a pointer", "package p" + spin + "func enter() { _ = on }; var on int\n" +
			"-- b.go --\npackage p\nimport \"os/user\"\nfunc init() { user.Current(); *p = 1 }\n" +
			"-- a.go --\npackage p\nvar p *int\nfunc init() { p = &on }", "", []string{"init a.go", "init b.go"},
	},
	{
		"the same in the named file", "package p\nimport \"os/user\"" + spin + "func enter() {}\n" +
			"func init() { user.Current() }", "", []string{"init my.go"},
	},
	{
		"a dependency's init", usesDep + "-- dep/a.go --\npackage dep\nvar on bool\nfunc F() { _ = on }\n" +
			"-- dep/plain.go --\npackage dep\nfunc init() {}\n" +
			"-- dep/apart.go --\npackage dep\nimport \"os/user\"\nfunc init() { user.Current() }\n" +
			"-- dep/shares.go --\npackage dep\nimport \"os/user\"\nfunc init() { user.Current(); set(T{}) }\n" +
			"func set(s interface{ M() }) { s.M() }; type T struct{}; func (T) M() { on = true }", "",
		[]string{"dependency example.com/m/dep", "init dep/plain.go", "!init dep/apart.go", "init dep/shares.go"},
	},

	{
		"an old language", idle + "-- go.mod --\nmodule m\ngo 1.20\n-- b.go --\n//go:build go1.22\n\npackage p", "",
		[]string{"my.go@go1.20", "b.go@go1.22", "adapter.go@go1.26", "buffered=true"},
	},
	{"a new language", idle + module, "", []string{"my.go@go1.24", "buffered=false"}},
	{"old timers", idle + module + "godebug asynctimerchan=1\n", "", []string{"buffered=true"}},
	{
		"too new for its module", "package p" + spin + "func enter() { for range 2 {} }\n-- go.mod --\nmodule m\n" +
			"go 1.21",
		"", []string{"error:", "requires go1.22"},
	},
	{
		"a replaced module", usesOther + module + "require example.com/other v1.0.0\n" +
			"replace example.com/other => ./o\n" +
			"-- o/go.mod --\nmodule example.com/other\ngo 1.19\n-- o/o.go --\npackage other\nfunc F() {}", "",
		[]string{"file other/o.go@go1.19"},
	},
	{
		"a vendored module", usesOther + module + "require example.com/other v1.0.0\n" +
			"-- vendor/modules.txt --\n# example.com/other v1.0.0\n## explicit; go 1.18\nexample.com/other\n" +
			"-- vendor/example.com/other/o.go --\npackage other\nfunc F() {}", "", []string{"file other/o.go@go1.18"},
	},
	{
		"a workspace", usesOther + module + "-- go.work --\ngo 1.24\nuse .\nuse ./o\n" +
			"-- o/go.mod --\nmodule example.com/other\n-- o/o.go --\npackage other\nfunc F() {}", "",
		[]string{"file other/o.go@go1.16"},
	},
	{
		"not downloaded", usesOther + module + "require example.com/other v1.0.0\n", "",
		[]string{"my.go:2:", "mod download"},
	},
	{
		"a mistake in a dependency", usesDep + "-- dep/a.go --\npackage dep\nfunc F() {}; func G() { nope() }", "",
		[]string{"error: dep/a.go:2:25: undefined: nope"},
	},
	{"a sibling's import", idle + "-- b.go --\npackage p\nimport _ \"x.org/y\"", "", []string{"apart=b.go:2:8:"}},
	{"not required", usesOther + module, "", []string{"error: my.go:2:", "go mod tidy"}},
	{"no module", usesOther, "", []string{"error: my.go:2:", "go mod init"}},

	{"main", "package main\nfunc main() {}", "my.go:main", []string{"function=main"}},
	{"no program", "package p\nfunc F(int) {}", "my.go:F", []string{"error: my.go:2: F must be a func()"}},
	{
		"a test file", idle + "-- a_test.go --\npackage p\nfunc F() { enter(); g() }\n-- b_test.go --\npackage p\n" +
			"func g() {}",
		"a_test.go:F", []string{"file my.go", "file b_test.go", "whole=true"},
	},
	{
		"a TestMain that prepares", "-- a_test.go --\npackage p\nimport \"testing\"\nvar on bool\n" +
			"func TestMain(*testing.M) { on = true }\nfunc TestA(*testing.T) { _ = on }",
		"a_test.go:TestA", []string{"refused: a_test.go:4: TestMain"},
	},
	{
		"a TestMain that does not", "-- a_test.go --\npackage p\nimport \"testing\"\nvar on bool\n" +
			"func TestMain(m *testing.M) { m.Run() }\nfunc TestA(*testing.T) { _ = on }",
		"a_test.go:TestA", []string{"function=TestA"},
	},
	{
		"a test of one of many locks", idle + "-- a.go --\n" + idle +
			"-- my_test.go --\npackage p\nfunc F() { enter() }",
		"my_test.go:F", []string{"file my.go", "!file a.go"},
	},
	{
		"a test of an ignored lock", "//go:build ignore\n\n" + idle + "-- a.go --\n" + idle +
			"-- my_test.go --\npackage p\nfunc F() { enter() }", "my_test.go:F", []string{"file my.go", "!file a.go"},
	},
	{
		"an external test", idle + module + "-- export_test.go --\npackage p\nvar Enter = enter\n" +
			"-- a_test.go --\npackage p_test\nimport p \"example.com/m\"\nfunc F() { p.Enter() }",
		"a_test.go:F", []string{"dependency example.com/m\n", "file m/export_test.go", "whole=true"},
	},
}

func TestTheCodeThatCountsIsWhatGoWouldRun(t *testing.T) {
	t.Setenv("GOWORK", "")
	for _, c := range loads {
		t.Run(c.name, func(t *testing.T) {
			if c.path == "" {
				c.path = "my.go"
			}
			expect(t, facts(t, filepath.Join(unpack(t, c.archive), c.path)), c.want...)
		})
	}
}

func TestEveryPlainPackageCanBeBuilt(t *testing.T) {
	imports := ""
	for path := range plainPackages {
		for _, u := range modelled.get(path).units {
			if u.removed {
				t.Errorf("%s has lost %s: %v", path, u.names[0], u.gap)
			}
		}
		if !strings.Contains(path, "internal") {
			imports += fmt.Sprintf("import _ %q\n", path)
		}
	}
	got := facts(t, filepath.Join(unpack(t, "package p\n"+imports+spin+"func enter() {}"), "my.go"))
	expect(t, got, "standard slices", "!sets unicode.")
}

func TestWithNoGoOnlyStubsCanBeImported(t *testing.T) {
	installed := modelled
	modelled = &library{root: func() string { return "" }}
	t.Cleanup(func() { modelled = installed })
	for code, want := range map[string]string{
		`import "sync"; func enter() { new(sync.Mutex).Lock() }`: "stub sync\n",
		`import "sync"; func enter() { new(sync.Mutex).Lok() }`:  "error: my.go:2:47: new(sync.Mutex).Lok undefined",
		`import "container/ring"; func enter() { ring.New(1) }`:  "install Go from go.dev/dl",
		`func enter() { var unused int }`:                        "error: my.go:2:20: declared and not used",
		`import "time"; func enter() { time.sleep(1) }`:          "The name is spelled Sleep.",
	} {
		expect(t, facts(t, filepath.Join(unpack(t, "package p\n"+code+spin), "my.go")), want)
	}
}

func TestTextCannotImportFromTheDisk(t *testing.T) {
	t.Chdir(unpack(t, usesDep+"-- dep/a.go --\npackage dep\nfunc F() {}"))
	text, _, _ := strings.Cut(usesDep, "-- go.mod")
	_, err := ReadText(t.Context(), usercode.File{Name: "my.go", Text: text})
	expect(t, fmt.Sprint(err), "my.go:2:8: only the standard library")
}

func TestAnotherProcessGetsTheCodeAsItWasRead(t *testing.T) {
	dir := unpack(t, usesDep+"-- dep/a.go --\npackage dep\nfunc F() {}")
	before, err := Read(t.Context(), filepath.Join(dir, "my.go"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	texts := Texts{}
	texts.Add(before)
	edit := write(t, dir, "dep/a.go", "package dep\nfunc F() { G() }; func G() {}")
	after, _ := Read(t.Context(), filepath.Join(dir, "my.go"), Options{})
	if after.SHA256 == before.SHA256 || len(texts) != 2 || !texts.Look(edit) {
		t.Error("an edit of a dependency made no difference")
	}
	var wire bytes.Buffer
	var sent usercode.Lock
	if err := errors.Join(gob.NewEncoder(&wire).Encode(before), gob.NewDecoder(&wire).Decode(&sent)); err != nil {
		t.Fatal(err)
	}
	recent.hashes, recent.code = nil, nil
	checked, err := Check(t.Context(), &sent, "")
	if err != nil {
		t.Fatal(err)
	}
	if names := checked.Imports[0].Types.Scope().Names(); !slices.Equal(names, []string{"F"}) {
		t.Errorf("the dependency declares %v", names)
	}
}

func TestWhatDoublesForEverIsRefused(t *testing.T) {
	for first, next := range map[string]string{
		"type T0 int":                    "type T%d struct{ a, b T%d }",
		"type T0 = int":                  "type T%d = func(T%d, T%[2]d)",
		"type T0[P any] struct{ a, b P}": "type T%d[P any] struct{ a T%d[T%[2]d[P]] }",
		"var T0 = 1; func two[T any](T) (_ struct{ a, b T }) { return }": "var T%d = two(T%d)",
		"const T0 = `a`": "const T%d = T%d + T%[2]d",
	} {
		code := idle + first + "\n"
		for i := range 50 {
			code += fmt.Sprintf(next, i+1, i) + "\n"
		}
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
		_, err := ReadText(ctx, usercode.File{Name: "my.go", Text: code})
		cancel()
		expect(t, fmt.Sprint(err), "millions of parts")
	}
}

func TestLoadingEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := guarded(ctx, "my.go", func() (*int, error) {
		cancel()
		<-t.Context().Done()
		return new(int), nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
