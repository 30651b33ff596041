package tomlfile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// deepest bounds the nesting of lists and tables, so that callers may recurse.
const deepest = 32

// Parse returns the Table that text holds, as textfile.Read gives it. Errors call
// the text by name.
func Parse(name string, text []byte) (*Value, error) {
	root, err := parse(name, text)
	if err != nil {
		// Text copied from a web page brings no-break spaces, or its Markdown fence.
		text = bytes.ReplaceAll(text, []byte("\u00a0"), []byte(" "))
		return parse(name, fenced.ReplaceAll(text, []byte("$1$2")))
	}
	return root, nil
}

var fenced = regexp.MustCompile("(?s)^(\\s*)```\\w*(.*)```\\s*$")

func parse(name string, text []byte) (*Value, error) {
	r := reader{file: words.Line(name), text: text, lineStarts: []int{0}}
	for i, c := range text {
		if c == '\n' {
			r.lineStarts = append(r.lineStarts, i+1)
		}
	}
	root := r.newValue(Table, "", 0)
	var parser unstable.Parser
	parser.Reset(text)
	for section := root; parser.NextExpression(); {
		var err error
		if node := parser.Expression(); node.Kind == unstable.KeyValue {
			err = r.assign(section, node, 0)
		} else {
			section, err = r.open(root, node)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := parser.Error(); err != nil {
		return nil, r.explain(err)
	}
	return root, nil
}

type reader struct {
	file       string
	text       []byte
	lineStarts []int
}

func (r *reader) lineAt(offset int) int {
	line, _ := slices.BinarySearch(r.lineStarts, offset+1)
	return line
}

func (r *reader) newValue(kind Kind, key string, line int) *Value {
	return &Value{Kind: kind, Key: key, Line: line, file: r.file}
}

func (v *Value) add(entry *Value) *Value {
	if v.byKey == nil {
		v.byKey = map[string]*Value{}
	}
	v.byKey[fold(entry.Key)], v.Items = entry, append(v.Items, entry)
	return entry
}

// follow walks a dotted key from table. It returns the table that the last part
// belongs in, and an empty Table that bears that part's key and line.
func (r *reader) follow(table *Value, node *unstable.Node) (parent, last *Value, err error) {
	for parts, depth := node.Key(), 0; parts.Next(); depth++ {
		part := parts.Node()
		last = r.newValue(Table, strings.ToLower(strings.TrimSpace(string(part.Data))), r.lineAt(int(part.Raw.Offset)))
		if depth > deepest {
			return nil, nil, last.tooDeep()
		}
		if parts.IsLast() {
			break
		}
		switch known := table.Get(last.Key); {
		case known == nil:
			table = table.add(last)
		case known.Kind == Table:
			table = known
		case known.isListOfSections():
			table = known.Items[len(known.Items)-1]
		default:
			return nil, nil, last.repeats(known)
		}
	}
	return table, last, nil
}

func (v *Value) isListOfSections() bool { return v.Kind == List && !v.defined }

func (v *Value) repeats(first *Value) error {
	return v.Errorf("%s is already set on line %d; keep one of the two", words.Quote(v.Key), first.Line)
}

func (v *Value) tooDeep() error {
	return v.Errorf("lists and tables are nested more than %d deep; check that it is the right file", deepest)
}

// open returns the table that a [header] or a [[header]] starts.
func (r *reader) open(root *Value, header *unstable.Node) (*Value, error) {
	parent, table, err := r.follow(root, header)
	if err != nil {
		return nil, err
	}
	table.defined = true
	known := parent.Get(table.Key)
	if header.Kind == unstable.ArrayTable {
		if known == nil {
			known = parent.add(r.newValue(List, table.Key, table.Line))
		}
		if !known.isListOfSections() {
			return nil, table.repeats(known)
		}
		known.Items = append(known.Items, table)
		return table, nil
	}
	if known == nil {
		return parent.add(table), nil
	}
	if known.Kind != Table || known.defined {
		return nil, table.repeats(known)
	}
	known.defined = true
	return known, nil
}

func (r *reader) assign(table *Value, assignment *unstable.Node, depth int) error {
	parent, entry, err := r.follow(table, assignment)
	if err != nil {
		return err
	}
	if known := parent.Get(entry.Key); known != nil {
		return entry.repeats(known)
	}
	return r.fill(parent.add(entry), assignment.Value(), depth)
}

func (r *reader) fill(v *Value, node *unstable.Node, depth int) (err error) {
	if depth > deepest {
		return v.tooDeep()
	}
	v.defined = true
	switch node.Kind {
	case unstable.InlineTable:
		v.Kind = Table
		for entries := node.Children(); err == nil && entries.Next(); {
			err = r.assign(v, entries.Node(), depth+1)
		}
	case unstable.Array:
		v.Kind = List
		for items := node.Children(); err == nil && items.Next(); {
			item := r.newValue(String, v.Key, max(v.Line, r.lineAt(int(items.Node().Raw.Offset))))
			v.Items = append(v.Items, item)
			err = r.fill(item, items.Node(), depth+1)
		}
	case unstable.Integer, unstable.Float:
		v.Kind, v.Text = Number, decimal(string(node.Data))
	case unstable.Bool:
		v.Kind, v.Text = Bool, string(node.Data)
	default:
		v.Kind, v.Text = String, string(node.Data)
	}
	return err
}

// decimal spells out 0x40, 1_000 and 1e3.
func decimal(number string) string {
	if n, err := strconv.ParseInt(number, 0, 64); err == nil {
		return strconv.FormatInt(n, 10)
	}
	number = strings.ReplaceAll(number, "_", "")
	if f, err := strconv.ParseFloat(number, 64); err == nil && strings.ContainsAny(number, "eE") && math.Abs(f) < 1e18 {
		return strconv.FormatFloat(f, 'f', -1, 64)
	}
	return number
}

// explain gives a syntax error its line, and the likely fix.
func (r *reader) explain(err error) error {
	syntax, ok := errors.AsType[*unstable.ParserError](err)
	if !ok {
		return fmt.Errorf("%s: %w", r.file, err)
	}
	// The highlight is a slice of the text, or nil at its end.
	offset := min(max(cap(r.text)-cap(syntax.Highlight), 0), max(len(r.text)-1, 0))
	at := r.newValue(String, "", r.lineAt(offset))
	line, _, _ := bytes.Cut(r.text[r.lineStarts[at.Line-1]:], []byte("\n"))
	source := strings.TrimSpace(string(line))
	return at.Errorf("cannot read %s (%s); %s", words.Quote(source), words.Line(syntax.Message), advice(source))
}

func advice(line string) string {
	_, value, assigns := strings.Cut(line, "=")
	switch value = strings.TrimSpace(value); {
	case strings.ContainsAny(line, "“”‘’„"):
		return `use straight quotes, as in "text"`
	case strings.HasPrefix(line, "[") && !assigns:
		return "a section starts with a line such as [name]"
	case !assigns, value == "":
		return `write key = "value", close every quote and bracket, and start a comment with #`
	case !strings.ContainsAny(value, `"'`):
		return `put text and times in quotes, as in "1us"`
	}
	return "check its quotes, commas and brackets"
}
