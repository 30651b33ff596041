package slips_test

import (
	"cmp"
	"context"
	"go/scanner"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
)

// The tests go through the loader, and read its message as a student does.

const (
	head = "package lock\n"
	lock = `
type Node struct {
	id     int
	locked atomic.Bool
	next   atomic.Pointer[Node]
}

type Lock struct {
	held    atomic.Bool
	wants   [2]atomic.Bool
	next    atomic.Uint32
	readers atomic.Int32
	tail    atomic.Pointer[Node]
	mu      sync.Mutex
	cond    *sync.Cond
	flag    bool
	count   int
	items   []int
	nodes   []Node
}

func (l *Lock) Lock()   { l.mu.Lock() }
func (l *Lock) Unlock() { l.mu.Unlock() }
`
)

func asDeclarations(code string) string {
	return head + `import ("sync"; "sync/atomic"; "time")` + "\n" + code + "\n" + lock
}

func asStatements(code string) string {
	return asDeclarations("func (l *Lock) enter(me int, mine *Node) {\n" + code + "\n}")
}

// complaint returns "" for a file that compiles.
func complaint(text string) string {
	if _, err := load.ReadText(context.Background(), usercode.File{Name: "my.go", Text: text}); err != nil {
		return err.Error()
	}
	return ""
}

var (
	fromCompiler = regexp.MustCompile(`^my\.go:(\d+):\d+: |^and \d+ more$`)
	instruction  = regexp.MustCompile(`^(?:Write|On line (\d+), write|In place of lines (\d+) to (\d+), write): (.*)` +
		`|^Delete lines? (\d+)(?: to (\d+))?\.$`)
)

// obey does to a file what a message says to write.
func obey(text, message string) string {
	lines, errorLine, imports := strings.Split(text, "\n"), "", ""
	for said := range strings.SplitSeq(message, "\n") {
		if match := fromCompiler.FindStringSubmatch(said); match != nil {
			errorLine = match[1]
		} else if _, added, isImport := strings.Cut(said, "starts with package, add: "); isImport {
			imports += "\n" + added
		} else if m := instruction.FindStringSubmatch(said); m != nil {
			first, _ := strconv.Atoi(cmp.Or(m[1], m[2], m[5], errorLine))
			last, _ := strconv.Atoi(cmp.Or(m[3], m[6], strconv.Itoa(first)))
			clear(lines[first-1 : last])
			lines[first-1] = m[4]
		}
	}
	lines[0] += imports
	return strings.Join(lines, "\n")
}

// follow obeys one message after another. It returns the file at the end, and the message that changed nothing.
func follow(text string) (result, message string) {
	for range 20 {
		message = complaint(text)
		next := obey(text, message)
		if next == text {
			break
		}
		text = next
	}
	return text, message
}

// tokensOf leaves out the layout, and the imports that were added.
func tokensOf(text string) string {
	text = regexp.MustCompile(`(?m)^import ".*"$`).ReplaceAllString(text, "")
	var all []string
	var reader scanner.Scanner
	reader.Init(token.NewFileSet().AddFile("", -1, len(text)), []byte(text), nil, 0)
	for _, kind, literal := reader.Scan(); kind != token.EOF; _, kind, literal = reader.Scan() {
		if kind != token.SEMICOLON {
			all = append(all, cmp.Or(literal, kind.String()))
		}
	}
	return strings.Join(all, " ")
}

func read(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r", "")
}

// casesIn returns the paragraphs of a file in testdata.
func casesIn(t testing.TB, name string) []string {
	t.Helper()
	return strings.Split(strings.TrimSpace(read(t, filepath.Join("testdata", name))), "\n\n")
}

var wrappers = map[string]func(string) string{"statements.txt": asStatements, "declarations.txt": asDeclarations}

// A case has a slip, and then after => the Go that the advice must lead to. Where no rewrite is safe, a line that
// starts with ?? has words of the explanation, and the Go is what a student would write after reading them.
func TestEachSlipLeadsToTheRightGo(t *testing.T) {
	t.Parallel()
	for name, wrap := range wrappers {
		for _, c := range casesIn(t, name) {
			slip, right, _ := strings.Cut(c, "\n=>")
			slip, explanation, isExplained := strings.Cut(slip, "\n?? ")
			said := complaint(wrap(slip))
			result, left := follow(wrap(slip))
			switch {
			case !fromCompiler.MatchString(said):
				t.Errorf("%s\ndoes not start with the compiler's message:\n%s", slip, said)
			case isExplained && (!strings.Contains(said, explanation) || result != wrap(slip)):
				t.Errorf("%s\nshould get %q and no rewrite, and got:\n%s", slip, explanation, said)
			case isExplained && complaint(wrap(right)) != "":
				t.Errorf("%s\ndoes not compile: %s", right, complaint(wrap(right)))
			case !isExplained && (left != "" || tokensOf(result) != tokensOf(wrap(right))):
				t.Errorf("%s\nshould lead to%s\nand got:\n%s\nand then:\n%s", slip, right, said, left)
			}
		}
	}
}

func TestOtherErrorsGetNoAdvice(t *testing.T) {
	t.Parallel()
	for _, code := range casesIn(t, "unrelated.txt") {
		said := complaint(asDeclarations(code))
		isAdvice := func(line string) bool { return !fromCompiler.MatchString(line) }
		if slices.ContainsFunc(strings.Split(said, "\n"), isAdvice) {
			t.Errorf("%s\nshould get the compiler's messages alone, and got:\n%s", code, said)
		}
	}
}

func attempts(t testing.TB) []string {
	t.Helper()
	paths, _ := filepath.Glob("testdata/attempts/*.txt")
	if len(paths) == 0 {
		t.Fatal("there are no attempts")
	}
	return paths
}

// Each attempt is a correct lock, with the habits of another language in nearly every line.
func TestAdviceTurnsAnAttemptIntoACorrectLock(t *testing.T) {
	t.Parallel()
	for _, path := range attempts(t) {
		text, _ := follow(read(t, path))
		own, err := load.ReadText(t.Context(), usercode.File{Name: "my.go", Text: text})
		if err != nil {
			t.Errorf("%s became\n%s\nwhich gets: %v", path, text, err)
			continue
		}
		found, err := explore.Verify(t.Context(), experiment.LockChoice{Lock: "my.go", Own: own},
			explore.Options{Threads: 2, Rounds: 1})
		if err != nil || found.Verdict != explore.Holds {
			t.Errorf("%s became\n%s\nwhich is %s: %s, %v", path, text, found.Verdict, found.Detail, err)
		}
	}
}

func TestTheMessageHasTheCauseAndNotItsConsequences(t *testing.T) {
	t.Parallel()
	got := complaint(asStatements("while (l.held.getAndSet(true)) {\n}\nl.count = \"one\""))
	want := `my.go:4:32: expected ';', found '{'
Go has no while: for with a condition does the same. Go's name for getAndSet is Swap.
Write: for l.held.Swap(true) {
my.go:6:11: cannot use "one" (untyped string constant) as int value in assignment`
	if got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestOnlyTheFirstSyntaxErrorIsShown(t *testing.T) {
	t.Parallel()
	if got, want := complaint(asStatements("x := y := 1")), "my.go:4:8: expected ';', found ':='"; got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestARewriteThatWasNotCompiledIsNotShown(t *testing.T) {
	t.Parallel()
	for _, text := range []string{
		asStatements("while (l.held.nope()) {}"),
		asStatements("while (l.held.getAndSet(true)) {}\n)"),
		asDeclarations("func f(x Unknown) {\nwhile (x.getAndSet(true)) {}\n}"),
	} {
		if said := complaint(text); !strings.Contains(said, "no while") || obey(text, said) != text {
			t.Errorf("want a reason and no rewrite, and got:\n%s", said)
		}
	}
}

func TestAFileOnDiskGetsAdviceBesideAnother(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	for name, text := range map[string]string{"my.go": asStatements("l.held = isSet()"), "other.go": head +
		"func isSet() bool { return true }"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	_, err := load.Read(t.Context(), filepath.Join(folder, "my.go"), load.Options{})
	if err == nil || !strings.HasSuffix(err.Error(), "\nWrite: l.held.Store(isSet())") {
		t.Errorf("got %v", err)
	}
}

func FuzzAdvice(f *testing.F) {
	for _, path := range attempts(f) {
		f.Add(read(f, path))
	}
	f.Add(asStatements("while (l.held.Load()) { print(\"\x1b[2J\u202e\") }"))
	f.Add(asStatements("me = \xff ? `a\nb` : (int) x->\u2028"))
	f.Add("//line other.go:900\n" + asStatements("do {} while"))
	f.Fuzz(func(t *testing.T, text string) {
		said := complaint(text)
		if strings.Contains(said, "report that as a bug") || said != words.Printable(said) {
			t.Errorf("got %q", said)
		}
		if strings.Contains(said, "locklabP") && !strings.Contains(text, "locklabP") {
			t.Errorf("a name that is only for the search is in %q", said)
		}
	})
}
