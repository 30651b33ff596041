package e2e

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
	"github.com/locklab/locklab/internal/system/slowtest"
)

// tree is files by their paths.
type tree map[string]string

func (d desk) writeTree(files tree) {
	for name, text := range files {
		if err := os.MkdirAll(filepath.Dir(d.path(name)), 0o700); err != nil {
			d.Fatal(err)
		}
		d.write(name, text)
	}
}

func (d desk) readTree() tree {
	files := tree{}
	err := fs.WalkDir(os.DirFS(d.dir), ".", func(name string, _ fs.DirEntry, err error) error {
		text, _ := os.ReadFile(d.path(name)) // a folder has none
		files[name] = string(text)
		return err
	})
	if err != nil {
		d.Fatal(err)
	}
	return files
}

// race makes a brief comparison on real cores.
func (d desk) race(status int, text, lock string, more ...string) string {
	d.Helper()
	args := []string{"compare", d.path(lock), "--repeat", "1", "--duration", "30ms", "--threads", "1"}
	return d.expect(status, text, append(args, more...)...)
}

// telling returns a file whose lock panics with "saw" and the value of a string, and so shows which code ran.
func telling(head, value string) string {
	return head + `
type Lock struct{}

func (*Lock) Lock()   { panic("saw " + ` + value + `) }
func (*Lock) Unlock() {}
`
}

const (
	shopModule = "module example.com/shop\n\ngo 1.26\n"
	// loopMeaning is "shared" up to Go 1.21, and "fresh" from then on.
	loopMeaning = `
func LoopMeaning() string {
	var places []*int
	for i := 0; i < 2; i++ {
		places = append(places, &i)
	}
	if places[0] == places[1] {
		return "shared"
	}
	return "fresh"
}
`
)

// buildCases each have a lock that tells what it saw.
var buildCases = map[string]struct {
	lock, want string
	files      tree
}{
	"init functions and initializers, in the order of the files": {"a_m.go", "vamz", tree{
		"go.mod": shopModule,
		"a.go":   "package shop\nvar trail string\nvar _ = add(\"v\")\nfunc init() { add(\"a\") }",
		"a_m.go": telling("package shop\nfunc init() { add(\"m\") }", "trail"),
		"z.go":   "package shop\nfunc add(s string) bool { trail += s; return true }\nfunc init() { add(\"z\") }",
	}},
	"the module's language": {"lock.go", "shared", tree{
		"go.mod":  "module example.com/shop\n\ngo 1.13\n",
		"lock.go": telling("package shop"+loopMeaning, "LoopMeaning()"),
	}},
	"a file's own language": {"lock.go", "fresh", tree{
		"go.mod":  "module example.com/shop\n\ngo 1.20\n",
		"lock.go": telling("//go:build go1.22\n\npackage shop"+loopMeaning, "LoopMeaning()"),
	}},
	"the runtime of an old module": {"lock.go", "true", tree{
		"go.mod": "module example.com/shop\n\ngo 1.20\n",
		"lock.go": telling(`package shop
			import "fmt"
			func panicsWithNil() (isNil bool) {
				defer func() { isNil = recover() == nil }()
				panic(nil)
			}`, "fmt.Sprint(panicsWithNil())"),
	}},
	"build constraints": {"lock.go", "here", tree{
		"go.mod":         shopModule,
		"lock.go":        telling("package shop", "where"),
		"here.go":        "//go:build !plan9\n\npackage shop\nconst where = \"here\"",
		"there_plan9.go": "package shop\nconst where = \"there\"",
		"generate.go":    "//go:build ignore\n\npackage main\nfunc main() {}",
		"lock_test.go":   "package shop\nfunc init() { panic(\"a test's file\") }",
	}},
	"a link in a sibling": {"lock.go", "true", tree{
		"go.mod":  shopModule,
		"lock.go": telling("package shop\nimport \"fmt\"", "fmt.Sprint(now() > 0)"),
		"link.go": "package shop\nimport _ \"unsafe\"\n//go:linkname now runtime.nanotime\nfunc now() int64",
	}},
	"assembly": {"lock.go", "7", tree{
		"go.mod":  shopModule,
		"seven.h": "#define SEVEN 7\n",
		"pause_amd64.s": "#include \"seven.h\"\n" +
			"TEXT ·pause(SB),4,$0-8\n\tMOVQ mark+0(FP), AX\n\tMOVQ $SEVEN, (AX)\n\tRET\n",
		"pause_arm64.s": "#include \"seven.h\"\n" +
			"TEXT ·pause(SB),4,$0-8\n\tMOVD mark+0(FP), R0\n\tMOVD $SEVEN, R1\n\tMOVD R1, (R0)\n\tRET\n",
		"lock.go": telling(`package shop
			import "fmt"
			func pause(mark *int64)
			func marked() (mark int64) { pause(&mark); return mark }`, "fmt.Sprint(marked())"),
	}},
	"an embedded file": {"lock.go", "hello", tree{
		"go.mod":        shopModule,
		"data/word.txt": "hello",
		"lock.go":       telling("package shop\nimport _ \"embed\"\n//go:embed data/word.txt\nvar word string", "word"),
	}},
	"internal packages, from within two of them": {"internal/a/internal/b/lock.go", "inner", tree{
		"go.mod":                     shopModule,
		"internal/a/internal/c/c.go": "package c\nconst Word = \"inner\"",
		"internal/a/internal/b/lock.go": telling(
			"package b\nimport \"example.com/shop/internal/a/internal/c\"", "c.Word"),
	}},
	"a replaced module, with its own language": {"shop/lock.go", "shared", tree{
		"shop/go.mod":  shopModule + "require example.com/old v1.0.0\nreplace example.com/old => ../old\n",
		"shop/lock.go": telling("package shop\nimport \"example.com/old\"", "elder.LoopMeaning()"),
		"old/go.mod":   "module example.com/old\n\ngo 1.20\n",
		"old/old.go":   "package elder" + loopMeaning,
	}},
	"vendor": {"lock.go", "vendored", tree{
		"go.mod":                        shopModule + "require example.com/lib v1.0.0\n",
		"vendor/modules.txt":            "# example.com/lib v1.0.0\n## explicit; go 1.21\nexample.com/lib\n",
		"vendor/example.com/lib/lib.go": "package lib\nconst Word = \"vendored\"",
		"lock.go":                       telling("package shop\nimport \"example.com/lib\"", "lib.Word"),
	}},
	"a workspace": {"shop/lock.go", "next door", tree{
		"go.work":      "go 1.26\n\nuse (\n\t./shop\n\t./lib\n)\n",
		"shop/go.mod":  shopModule,
		"shop/lock.go": telling("package shop\nimport \"example.com/lib\"", "lib.Word"),
		"lib/go.mod":   "module example.com/lib\n\ngo 1.26\n",
		"lib/lib.go":   "package lib\nconst Word = \"next door\"",
	}},
	"a module with locklab's own path": {"lock.go", "theirs", tree{
		"go.mod":              "module github.com/locklab/locklab\n\ngo 1.26\n",
		"internal/mem/mem.go": "package mem\nconst Word = \"theirs\"",
		"lock.go":             telling("package shop\nimport \"github.com/locklab/locklab/internal/mem\"", "mem.Word"),
	}},
	"a program in a module called main": {"main.go", "lock", tree{
		"go.mod":  "module main\n\ngo 1.26\n",
		"main.go": telling("package main\nfunc main() { panic(\"main\") }", `"lock"`),
	}},
	"a lone file among others of its kind": {"my lock_plan9.go", "mine", tree{
		"my lock_plan9.go": telling("package a\nimport (\"os\"; unused \"sort\")\nfunc spare()", `"mine"`),
		"other.go":         telling("package a", `"other"`),
	}},
	"an ignored file that imports its folder": {"a folder/../try.go", "real", tree{
		"go.mod":         shopModule,
		"a folder/empty": "",
		"shop.go":        "package shop\nconst Word = \"real\"",
		"try.go":         telling("//go:build ignore\n\npackage main\nimport \"example.com/shop\"", "shop.Word"),
	}},
	"a folder whose name is no import path": {"my locks/lock.go", "inner", tree{
		"go.mod":           shopModule,
		"internal/c/c.go":  "package c\nconst Word = \"inner\"",
		"my locks/lock.go": telling("package locks\nimport \"example.com/shop/internal/c\"", "c.Word"),
	}},
	"a test inside its package": {"lock_test.go", "hidden helper", tree{
		"go.mod":         shopModule,
		"shop.go":        "package shop\nconst word = \"hidden\"",
		"helper_test.go": "package shop\nimport \"testing\"\nconst more = \" helper\"\nfunc TestNothing(*testing.T) {}",
		"lock_test.go":   telling("package shop", "word + more"),
	}},
	"a test outside its package": {"lock_test.go", "hidden inner", tree{
		"go.mod":          shopModule,
		"internal/c/c.go": "package c\nconst Word = \" inner\"",
		"shop.go":         "package shop\nconst word = \"hidden\"",
		"export_test.go":  "package shop\nimport \"example.com/shop/internal/c\"\nconst Word = word + c.Word",
		"lock_test.go":    telling("package shop_test\nimport \"example.com/shop\"", "shop.Word"),
	}},
}

func TestLongRealCoresBuildWhatGoWouldBuild(t *testing.T) {
	slowtest.Long(t)
	t.Setenv("GOFLAGS", "-buildvcs=false")
	for name, c := range buildCases {
		t.Run(name, func(t *testing.T) {
			d := desk{t, t.TempDir()}
			d.writeTree(c.files)
			before := d.readTree()
			d.race(exitFailed, "panics: saw "+c.want+" ", c.lock)
			if after := d.readTree(); !maps.Equal(before, after) {
				t.Errorf("the user's files have become %q", after)
			}
		})
	}
}

// publish puts example.com/lib v1.0.0 into a new module cache, by way of a proxy that is a folder.
func (d desk) publish(source string) {
	const goMod = "module example.com/lib\n\ngo 1.21\n"
	var archive bytes.Buffer
	writer := zip.NewWriter(&archive)
	for name, text := range (tree{"go.mod": goMod, "lib.go": source}) {
		file, _ := writer.Create("example.com/lib@v1.0.0/" + name) // memory does not fail
		fmt.Fprint(file, text)
	}
	writer.Close()
	proxy := desk{d.T, d.TempDir()}
	proxy.writeTree(tree{
		"example.com/lib/@v/v1.0.0.zip":  archive.String(),
		"example.com/lib/@v/v1.0.0.mod":  goMod,
		"example.com/lib/@v/v1.0.0.info": `{"Version": "v1.0.0"}`,
	})
	d.Setenv("GOMODCACHE", d.TempDir())
	d.Setenv("GOFLAGS", "-modcacherw -mod=mod")
	d.Setenv("GOSUMDB", "off")
	d.Setenv("GOPROXY", "file:///"+strings.TrimPrefix(filepath.ToSlash(proxy.dir), "/"))
	download := exec.Command("go", "mod", "download", "example.com/lib")
	download.Dir = d.dir
	if output, err := download.CombinedOutput(); err != nil {
		d.Fatalf("%v: %s", err, output)
	}
}

func TestLongRealCoresReadTheModuleCacheAndChangeNothing(t *testing.T) {
	slowtest.Long(t)
	d := desk{t, t.TempDir()}
	d.writeTree(tree{
		"go.mod":  shopModule + "require example.com/lib v1.0.0\n",
		"lock.go": telling("package shop\nimport \"example.com/lib\"", "lib.Word"),
	})
	d.publish(telling("package lib\nconst Word = \"cached\"", `"the library's own"`))
	unchanged := func(status int, text string) {
		t.Helper()
		before := d.readTree()
		d.race(status, text, "lock.go")
		if after := d.readTree(); !maps.Equal(before, after) {
			t.Errorf("the user's files have become %q", after)
		}
	}
	unchanged(exitFailed, "saw cached")
	desk{t, os.Getenv("GOMODCACHE")}.race(exitFailed, "saw the library's own", "example.com/lib@v1.0.0/lib.go")

	// Here a plain go command would write a go.sum, and then a go.work.sum.
	d.write("go.sum", "")
	unchanged(exitUsage, "lock.go:2: example.com/lib cannot be imported: missing go.sum entry")
	t.Setenv("GOFLAGS", "-modcacherw")
	d.write("go.work", "go 1.26\n\nuse .\n")
	unchanged(exitFailed, "saw cached")
}

func TestLongAWorkerIsBuiltAgainWhenAnyOfItsCodeChanges(t *testing.T) {
	slowtest.Long(t)
	d := desk{t, t.TempDir()}
	d.writeTree(tree{
		"go.mod":       shopModule,
		"lock.go":      telling("package shop\nimport \"example.com/shop/lib\"", "lib.Word + tag"),
		"plain.go":     "//go:build !fancy\n\npackage shop\nconst tag = \" plain\"",
		"fancy.go":     "//go:build fancy\n\npackage shop\nconst tag = \" fancy\"",
		"lib/lib.go":   "package lib\nimport _ \"embed\"\n//go:embed word.txt\nvar Word string",
		"lib/word.txt": "first",
	})
	d.race(exitFailed, "saw first plain", "lock.go")
	d.write("lib/word.txt", "second")
	d.race(exitFailed, "saw second plain", "lock.go")
	d.write("lib/lib.go", "package lib\nconst Word = \"third\"")
	d.race(exitFailed, "saw third plain", "lock.go")
	t.Setenv("GOFLAGS", "-tags=fancy")
	d.race(exitFailed, "saw third fancy", "lock.go")
}

func TestLongTheLabOnRealCoresFollowsADependency(t *testing.T) {
	slowtest.Long(t)
	d := desk{t, t.TempDir()}
	d.writeTree(tree{
		"go.mod":     shopModule,
		"lock.go":    spinLock(`import "example.com/shop/lib"`, "if lib.Skips { return }"),
		"lib/lib.go": "package lib\nconst Skips = false",
	})
	term := clitest.Start(t, clitest.Command(t, d.path("lock.go"), "--threads", "4", "--hold", "1ms"), 80, 24)
	term.WaitFor("No violations")
	d.write("lib/lib.go", "package lib\nconst Skips = true")
	term.WaitFor("VIOLATED")
}

func TestLongMistakesOnRealCoresNameTheUsersLine(t *testing.T) {
	slowtest.Long(t)
	d := desk{t, t.TempDir()}
	d.writeTree(tree{
		"go.mod":   shopModule,
		"lock.go":  telling("package shop", "word()"),
		"mutex.go": "package shop\n\nfunc word() string\n",
	})
	d.race(exitUsage, "locklab: mutex.go:3:6: missing function body", "lock.go")
	// Go's own mutex.go comes first in this trace.
	d.write("mutex.go", "package shop\nimport \"sync\"\nfunc word() string {\nnew(sync.Mutex).Unlock()\nreturn \"\"\n}")
	d.race(exitFailed, "mutex.go:4 panics: sync: unlock of unlocked mutex", "lock.go")
}

func TestLongAUsersLockIsInlinedIntoTheLoop(t *testing.T) {
	slowtest.Long(t)
	d := desk{t, t.TempDir()}
	d.writeTree(tree{"go.mod": shopModule, "internal/spin/lock.go": `package spin
		import "runtime"
		type Lock struct{}
		func (*Lock) Lock()   { tell() }
		func (*Lock) Unlock() {}
		//go:noinline
		func tell() {
			caller, _, _, _ := runtime.Caller(1)
			name := runtime.FuncForPC(runtime.FuncForPC(caller).Entry()).Name()
			if name == "main.(*userHandle).inlined" {
				panic("called from " + name)
			}
		}`})
	d.race(exitFailed, "called from main.(*userHandle).inlined", "internal/spin/lock.go")
}

// spinLock is a correct lock that also runs some statements before it spins.
func spinLock(head, statements string) string {
	return `package spin
import "sync/atomic"
` + head + `
type Lock struct{ held atomic.Bool }

func (l *Lock) Lock() {
	` + statements + `
	for l.held.Swap(true) {
	}
}
func (l *Lock) Unlock() { l.held.Store(false) }
`
}

// disguised links a function of the runtime under a name that the loader takes for one that only computes.
func disguised(statements string) tree {
	return tree{
		"go.mod":  shopModule,
		"lock.go": spinLock("import _ \"unsafe\"\n//go:linkname step example.com/shop.canspin\nfunc step()", "step()"),
		"hidden.go": `package spin
			import ("runtime"; "sync"; "time"; _ "unsafe")
			var mutex sync.Mutex
			//go:linkname canspin
			func canspin() { ` + statements + ` }`,
	}
}

func TestLongNoCorrectLockCrashesOnRealCores(t *testing.T) {
	slowtest.Long(t)
	alone := func(head, statements string) tree { return tree{"lock.go": spinLock(head, statements)} }
	for name, files := range map[string]tree{
		"random numbers": alone(`import "math/rand"`, "_ = rand.Intn(9)"),
		"a pool and a map": alone("import \"sync\"\nvar pool = sync.Pool{New: func() any { return map[int]int{} }}",
			"m := pool.Get().(map[int]int)\nm[len(m)%99]++\npool.Put(m)"),
		"much garbage": alone("var last atomic.Pointer[[]byte]", "b := make([]byte, 1<<14)\nlast.Store(&b)"),
		"a collection beside a spinning thread": alone("import (\"runtime\"; \"sync\")\nvar _ sync.Mutex",
			"defer runtime.GC()"),
		"timers and goroutines": alone(`import "time"`,
			"done := make(chan bool)\ngo func() { <-time.After(time.Microsecond); close(done) }()\n<-done"),
		"a deep stack":      alone("func dive(n int) { if n > 0 { dive(n-1) } }", "dive(5000)"),
		"a recovered panic": alone("func try() { defer func() { _ = recover() }(); var p *int; *p = 1 }", "try()"),
		"printing": alone(`import ("fmt"; "log"; "os")`,
			"if _, err := fmt.Println(1); err != nil { panic(err) }\nlog.Print(2)\nos.Stderr.Sync()\nprintln(3)"),
		"an init that prints, reads and parses flags": alone(`import ("flag"; "fmt"; "io"; "os")
			var out = os.Stdout
			func init() { fmt.Println("hello"); io.ReadAll(os.Stdin); flag.Parse() }`, `out.WriteString("x")`),

		"unseen sleep":             disguised("time.Sleep(time.Microsecond)"),
		"unseen mutex":             disguised("mutex.Lock(); runtime.Gosched(); mutex.Unlock()"),
		"unseen collection":        disguised("runtime.GC()"),
		"unseen stop of the world": disguised("runtime.ReadMemStats(new(runtime.MemStats))"),
		"unseen recovery":          disguised("defer func() { _ = recover() }(); panic(1)"),
	} {
		t.Run(name, func(t *testing.T) {
			d := desk{t, t.TempDir()}
			d.writeTree(files)
			result := d.race(exitDone, `"acquisitions"`, "lock.go", "-f=json", "--threads=2", "--duration=200ms")
			if isSeen := strings.Contains(result, `"yields"`); isSeen && strings.HasPrefix(name, "unseen") {
				t.Error("the loader saw through the disguise, so the case proves nothing")
			}
		})
	}
}

func TestLongARareCrashOfAUsersLockIsNotTriedAgain(t *testing.T) {
	slowtest.Long(t)
	d := desk{t, t.TempDir()}
	// Only the first worker finds the mark missing.
	d.writeTree(tree{"go.mod": shopModule, "lock.go": spinLock(`import _ "unsafe"
		//go:linkname step example.com/shop.canspin
		func step()`, "step()"), "hidden.go": fmt.Sprintf(`package spin
		import ("os"; _ "unsafe")
		var isFirst = os.Mkdir(%q, 0o700) == nil
		//go:linkname canspin
		func canspin() { if isFirst { panic("once") } }`, d.path("mark"))})
	d.race(exitFailed, "hidden.go:5 panics: once", "lock.go")
}

func TestAFunctionIsNotMeasured(t *testing.T) {
	d := desk{t, t.TempDir()}
	function := d.write("a_test.go", "package a\nfunc Scenario() {}\n") + ":Scenario"
	preset := d.write("p.toml", "title = \"x\"\nlocks = [\"a_test.go:Scenario\", \"tas\"]\n")
	for _, args := range [][]string{
		{"compare", function}, {"timeline", function}, {"preset", preset},
		{"compare", function, "--machine", "sim-bus"}, {"preset", preset, "--machine", "sim-bus"},
	} {
		d.expect(exitUsage, "Scenario is a function and not a lock", args...)
	}
}
