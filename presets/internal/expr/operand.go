package expr

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

// reference is one figure of one row: ops_per_sec(ttas, threads=4).
type reference struct {
	text string
	Figure
	selector
}

// operand is a side of a check, or a placeholder: a figure or a ratio of two, times
// a factor. With no figure it is a constant.
type operand struct {
	factor      float64
	word        string
	top, bottom *reference
}

const (
	numberPattern    = `[0-9]*\.?[0-9]+`
	referencePattern = `([A-Za-z][\w.-]*)\s*(?:\(([^()]*)\))?`
	timesPattern     = `\s*[*×]\s*`
	// MostReferences to figures may stand in the checks and texts of one file.
	MostReferences = 1000
	// longestOperand bounds the work that one check or placeholder can ask for.
	longestOperand = 500
)

var (
	operandSyntax = regexp.MustCompile(`^(?:(` + numberPattern + `)` + timesPattern + `)?` + referencePattern +
		`(?:\s*/\s*` + referencePattern + `)?(?:` + timesPattern + `(` + numberPattern + `))?$`)
	constantSyntax = regexp.MustCompile(`^(` + numberPattern + `)\s*(%?)$`)
	timeUnit       = regexp.MustCompile(`^(?i)[nuµμm]?s$`)
)

// Scope is what the checks and texts of a step can refer to.
type Scope struct {
	Kind Kind
	// Runs has the rows of the step, and those of its simulated stand-in.
	Runs [][]Row
	// References counts those of the whole file.
	References *int
}

func (s Scope) parseOperand(text string) (t operand, err error) {
	m := operandSyntax.FindStringSubmatch(strings.Join(strings.Fields(text), " "))
	if m == nil || len(text) > longestOperand {
		return t, fmt.Errorf(
			"%s is not a figure; write one as in ops_per_sec(mcs, threads=4), 2 * FIGURE or FIGURE / FIGURE",
			words.Quote(strings.TrimSpace(text)))
	}
	t.factor = 1
	for _, factor := range []string{m[1], m[6]} {
		if n, err := strconv.ParseFloat(factor, 64); err == nil {
			t.factor *= n
		}
	}
	if t.factor < 1e-12 || t.factor > 1e12 {
		return t, errors.New("a factor must be above 0, and at most a million million")
	}
	if t.top, err = s.parseReference(m[2], m[3]); err != nil {
		return t, err
	}
	if m[4] != "" {
		if t.bottom, err = s.parseReference(m[4], m[5]); err != nil {
			return t, err
		}
		if t.top.Unit != t.bottom.Unit {
			return t, fmt.Errorf("%s is %s and %s is %s; a ratio needs two of a kind",
				t.top.Name, t.top.Unit, t.bottom.Name, t.bottom.Unit)
		}
	}
	if t.top.Unit == metric.Word && (t.bottom != nil || t.factor != 1) {
		return t, fmt.Errorf("%s is a word, and cannot be multiplied or divided", t.top.Name)
	}
	return t, nil
}

func (s Scope) parseReference(name, selection string) (*reference, error) {
	*s.References++
	if *s.References > MostReferences {
		return nil, fmt.Errorf("a file can use figures at most %d times; split it", MostReferences)
	}
	f, err := LookupFigure(name, s.Kind)
	if err != nil {
		if _, isLock := locks.Lookup(strings.Split(name, ".")[0]); isLock {
			err = fmt.Errorf("%s starts with a lock; the figure comes first, as in ops_per_sec(mcs)", words.Quote(name))
		}
		return nil, err
	}
	r := &reference{text: string(f.Name), Figure: f}
	selection = strings.TrimSpace(selection)
	if selection != "" {
		r.text += "(" + words.Line(selection) + ")"
	}
	if r.selector, err = parseSelector(selection, s.Kind); err == nil {
		err = s.admit(r)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.text, err)
	}
	return r, nil
}

// admit refuses a reference that no run of the step could answer.
func (s Scope) admit(r *reference) (refusal error) {
	answered := false
	for _, rows := range s.Runs {
		i, err := r.find(rows)
		if errors.As(err, new(ambiguous)) {
			return err
		}
		if err == nil && r.Lacking(rows[i].Spec) != "" {
			err = errors.New(r.Lacking(rows[i].Spec))
		}
		answered, refusal = answered || err == nil, err
	}
	if answered {
		return nil
	}
	return refusal
}

type ambiguous struct{ error }

// find returns the index of the one row that r is about. Several will do for a
// setting in which they agree.
func (r *reference) find(rows []Row) (int, error) {
	picked, err := r.pick(rows)
	if err != nil {
		return 0, err
	}
	matches := make([]Row, len(picked))
	for i, at := range picked {
		matches[i] = rows[at]
	}
	if len(picked) == 1 {
		return picked[0], nil
	}
	var choose []string
	if labels := Distinct(matches, Row.Label); len(labels) > 1 && !r.given {
		choose = append(choose, "a lock, such as "+labels[0])
	}
	for _, setting := range Varying(matches) {
		if r.given && string(r.Name) != string(setting.Name) {
			continue
		}
		example := setting.Get(matches[0].Settings)
		if setting.Sweeps {
			example = most
		}
		choose = append(choose, fmt.Sprintf("%s=%s", setting.Name, words.Line(example)))
	}
	switch {
	case choose != nil:
		return 0, ambiguous{fmt.Errorf("%d results match; in the brackets, add %s", len(picked), words.And(choose))}
	case !r.given:
		return 0, ambiguous{fmt.Errorf("%s is run %d times alike; name it once", matches[0].Label(), len(picked))}
	}
	return picked[0], nil
}

// reading is the value of a reference, and the row that it came from.
type reading struct {
	metric.Value
	at int
}

// read fails, with a reason for the student, unless the figure was measured in
// full and means what it seems to.
func (r *reference) read(rows []Row, mayStall bool) (reading, error) {
	i, err := r.find(rows)
	if err != nil {
		return reading{}, err
	}
	from := rows[i]
	switch status := from.Result.Status; {
	case r.given:
	case status == experiment.StatusSkipped, status == experiment.StatusFailed:
		return reading{}, errors.New(from.Result.Reason)
	case status == experiment.StatusInterrupted, status == experiment.StatusViolated && !from.Result.IsComplete():
		return reading{}, errors.New("the run was interrupted")
	case r.Shown&metric.DespiteFailure != 0:
	case from.Result.Failed():
		return reading{}, errors.New(from.Label() + " broke mutual exclusion")
	case mayStall:
	case verdict.OutcomeOf(&from.Result) == verdict.TooShort:
		return reading{}, errors.New(from.Label() + " had rounds too short for its hold and think")
	case verdict.OutcomeOf(&from.Result) == verdict.Stalled:
		return reading{}, errors.New(from.Label() + " stalled")
	}
	v, applies := r.In(from)
	if !applies {
		return reading{}, fmt.Errorf("%s has no figure for %s", from.Label(), r.Label)
	}
	return reading{v, i}, nil
}

func (t operand) unit() metric.Unit {
	if t.bottom != nil {
		return metric.Ratio
	}
	return t.top.Unit
}

// quote writes the operand's value for a text.
func (t operand) quote(rows []Row) string {
	const missing = "(no figure)"
	top, err := t.top.read(rows, true)
	if err != nil {
		return missing
	}
	top.Number *= t.factor
	if t.bottom == nil {
		return t.top.Unit.Text(top.Value)
	}
	bottom, err := t.bottom.read(rows, true)
	if err != nil || bottom.Number <= 0 {
		return missing
	}
	ratio := metric.Ratio.Format(top.Number / bottom.Number)
	switch {
	case top.AtLeast && bottom.AtLeast:
		return missing
	case top.AtLeast:
		return "at least " + ratio
	case bottom.AtLeast:
		return "at most " + ratio
	}
	return ratio
}

// parseConstant reads what a figure is compared with, in that figure's unit.
func parseConstant(text string, other operand) (operand, error) {
	switch other.unit() {
	case metric.Word:
		word, choices := strings.ToLower(strings.Trim(text, `"' `)), other.top.Choices
		if choices == nil {
			return operand{}, fmt.Errorf("%s is a setting, which a run does not decide", other.top.Name)
		}
		if !slices.Contains(choices, word) {
			return operand{}, fmt.Errorf("%s is never %s%s; it is %s",
				other.top.Name, words.Quote(word), words.BestGuess(word, choices), words.Or(choices))
		}
		return operand{word: word}, nil
	case metric.Time:
		d, err := units.ParseTime(text)
		if err != nil {
			return operand{}, fmt.Errorf("%s %w", words.Quote(text), err)
		}
		return operand{factor: float64(d)}, nil
	case metric.Ratio:
		text = strings.TrimRight(text, "x×")
	}
	m := constantSyntax.FindStringSubmatch(text)
	if m == nil || len(text) > 30 {
		return operand{}, fmt.Errorf("%s is not a plain number, such as 1.5, 2000000 or 10%%", words.Quote(text))
	}
	n, _ := strconv.ParseFloat(m[1], 64) // the syntax is that of a number
	if m[2] != "" {
		n /= 100
	}
	if u := other.unit(); (u == metric.Share || u == metric.Index) && n > other.factor {
		return operand{}, fmt.Errorf("%s is from 0 to 1, and never %s; a percentage needs its sign",
			other.top.Name, text)
	}
	return operand{factor: n}, nil
}
