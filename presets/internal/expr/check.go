package expr

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/verdict"
)

// Check compares two operands. A ratio has been multiplied out, so each side has one
// figure at most.
type Check struct {
	text        string
	left, right operand
	relation    relation
}

type relation string

const (
	above   relation = ">"
	below   relation = "<"
	atLeast relation = ">="
	atMost  relation = "<="
	equal   relation = "="
	unequal relation = "!="
)

func (r relation) holds(order int) bool {
	switch r {
	case above:
		return order > 0
	case below:
		return order < 0
	case atLeast:
		return order >= 0
	case atMost:
		return order <= 0
	case equal:
		return order == 0
	}
	return order != 0
}

var relationSigns = strings.NewReplacer("≥", ">=", "≤", "<=", "≠", "!=", "==", "=")

// splitCheck cuts a check at its one relation outside brackets.
func splitCheck(text string) (left string, r relation, right string, err error) {
	text = relationSigns.Replace(text)
	depth := 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '(':
			depth++
		case c == ')':
			depth--
		case depth == 0 && strings.IndexByte("<>=!", c) >= 0:
			if r != "" {
				return "", "", "", errors.New("it compares more than once; write a list of checks, which must all hold")
			}
			left, r = text[:i], relation(text[i:i+1])
			if strings.HasPrefix(text[i+1:], "=") {
				r, i = r+"=", i+1
			}
			right = text[i+1:]
		}
	}
	switch {
	case depth != 0:
		err = errors.New("its brackets do not match")
	case !slices.Contains([]relation{above, below, atLeast, atMost, equal, unequal}, r):
		err = errors.New("it needs one of >, <, >=, <=, = and !=, as in ops_per_sec(ttas) > 1.2 * ops_per_sec(tas)")
	}
	return strings.TrimSpace(left), r, strings.TrimSpace(right), err
}

// ParseCheck reads a check.
func (s Scope) ParseCheck(text string) (c Check, err error) {
	left, r, right, err := splitCheck(text)
	if err != nil {
		return c, err
	}
	c = Check{text: words.Line(strings.Join(strings.Fields(text), " ")), relation: r}
	if c.left, err = s.parseOperand(left); err != nil {
		return c, err
	}
	isWord := c.left.unit() == metric.Word
	if strings.ContainsAny(right, "(*") || !isWord && strings.IndexFunc(right, unicode.IsLetter) == 0 {
		c.right, err = s.parseOperand(right)
	} else {
		c.right, err = parseConstant(right, c.left)
	}
	switch {
	case err != nil:
		return c, err
	case c.right.top != nil && (c.left.bottom != nil || c.right.bottom != nil):
		return c, errors.New("a ratio can be compared only with a number, as in FIGURE / FIGURE > 2")
	case c.right.top != nil && c.left.unit() != c.right.unit():
		return c, fmt.Errorf("%s is %s and %s is %s; compare two of a kind",
			c.left.top.Name, c.left.unit(), c.right.top.Name, c.right.unit())
	case isWord && r != equal && r != unequal:
		return c, fmt.Errorf("%s is a word; compare it with = or !=", c.left.top.Name)
	case c.left.top.isSpeed() && (r == equal || r == unequal):
		return c, errors.New(
			"speeds are never exactly equal; check that one is above 0.8 * the other, and below 1.25 *")
	}
	if c.left.bottom != nil {
		c.right.top, c.left.bottom = c.left.bottom, nil
	}
	return c, nil
}

// Verdict says whether the results bear out a check or a lesson.
type Verdict string

// The verdicts.
const (
	Shown     Verdict = "shown"
	NotShown  Verdict = "not-shown"
	Undecided Verdict = "undecided" // a figure that it needs is missing
)

// Finding is how a check came out.
type Finding struct {
	Check   string  `json:"check"`
	Verdict Verdict `json:"verdict"`
	// Found is the figures, or why there are none.
	Found string `json:"found"`
}

func (c Check) judge(rows []Row, mayStall bool) Finding {
	conclude := func(v Verdict, found string) Finding { return Finding{c.text, v, found} }
	left, err := c.left.top.read(rows, mayStall)
	if err != nil {
		return conclude(Undecided, err.Error())
	}
	verb := "came to"
	if c.left.top.Unit == metric.Word {
		verb = "was"
	}
	found := fmt.Sprintf("%s %s %s for %s",
		c.left.top.Label, verb, c.left.top.Unit.Text(left.Value), describe(rows, left.at))
	right := reading{Value: metric.Value{Number: 1, Word: c.right.word}}
	if c.right.top != nil {
		if right, err = c.right.top.read(rows, mayStall); err != nil {
			return conclude(Undecided, err.Error())
		}
		if right.at == left.at && c.right.top.Name == c.left.top.Name {
			return conclude(Undecided, "both sides of the comparison are the same result here")
		}
		if left.Number < 0 || right.Number < 0 {
			return conclude(Undecided, "an estimate is below zero, and says nothing")
		}
		other := describe(rows, right.at)
		if c.right.top.Name != c.left.top.Name {
			other = c.right.top.Label
		}
		found += fmt.Sprintf(", against %s for %s", c.right.top.Unit.Text(right.Value), other)
	}
	order := cmp.Compare(c.left.factor*left.Number, c.right.factor*right.Number)
	if c.left.top.Unit == metric.Word {
		order = strings.Compare(left.Word, right.Word)
	}
	// A wait that has not ended can only grow, so it decides nothing by being the smaller.
	if left.AtLeast && order <= 0 || right.AtLeast && order >= 0 {
		return conclude(Undecided, found)
	}
	if !c.relation.holds(order) {
		return conclude(NotShown, found+"; the claim needs "+c.demand(right.Number))
	}
	if c.right.top != nil && c.left.top.isSpeed() && c.right.top.Name == c.left.top.Name {
		a, b, factor := &rows[left.at].Result, &rows[right.at].Result, c.right.factor/c.left.factor
		if order < 0 {
			a, b, factor = b, a, 1/factor
		}
		if c.left.top.Name == metric.TimeEach {
			a, b = b, a
		}
		switch surely, canTell := verdict.Exceeds(a, b, factor); {
		case !canTell:
			return conclude(Undecided, "there are too few rounds to tell a difference from noise; it takes 5")
		case !surely:
			return conclude(Undecided, found+", but the rounds are too noisy to be sure of the margin")
		}
	}
	return conclude(Shown, found)
}

// demand says in words what the left figure has to be, given the number that the right side's factor multiplies.
func (c Check) demand(right float64) string {
	phrases := map[relation]string{
		above:   "more than ",
		below:   "less than ",
		atLeast: "at least ",
		atMost:  "at most ",
		unequal: "other than ",
	}
	bound := metric.Value{Number: right * c.right.factor / c.left.factor, Word: c.right.word}
	return phrases[c.relation] + c.left.top.Unit.Text(bound)
}

// describe names a row by what tells it from the others.
func describe(rows []Row, i int) string {
	var settings []string
	for _, setting := range Varying(rows) {
		settings = append(settings, string(setting.Name)+" "+SettingText(setting, rows[i].Settings))
	}
	if settings == nil {
		return rows[i].Label()
	}
	return rows[i].Label() + " (" + strings.Join(settings, ", ") + ")"
}

// Lesson is a claim, the checks that decide it, and what to say either way.
type Lesson struct {
	Claim            string
	Checks           []Check
	MayStall         bool
	Shown, Otherwise Prose
}

// Text returns nothing if the lesson could not be judged, since either text might then be wrong.
func (l Lesson) Text(v Verdict) Prose {
	return map[Verdict]Prose{Shown: l.Shown, NotShown: l.Otherwise}[v]
}

// CountsFailures reports whether the lesson rests on what went wrong, and on no speed or share.
func (l Lesson) CountsFailures() bool {
	return !slices.ContainsFunc(l.Checks, func(c Check) bool { return c.left.top.Shown&metric.DespiteFailure == 0 })
}

// Judge decides a lesson. One check that fails outweighs any that cannot be told.
func (l Lesson) Judge(rows []Row) (Verdict, []Finding) {
	overall, findings := Shown, make([]Finding, len(l.Checks))
	for i, c := range l.Checks {
		findings[i] = c.judge(rows, l.MayStall)
		if v := findings[i].Verdict; v != Shown && overall != NotShown {
			overall = v
		}
	}
	return overall, findings
}
