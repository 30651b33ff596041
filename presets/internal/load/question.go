package load

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files/tomlfile"
	"github.com/locklab/locklab/presets/internal/expr"
)

func (l *loader) readQuestion(table *tomlfile.Value, step *Step) {
	step.Question = l.line(table.Get("question"))
	if step.Kind == expr.Question && step.Question == "" {
		l.keep(table.Errorf(`a question step needs question = "..."`))
	}
	for _, v := range l.list(table.Get("choices"), mostChoices) {
		step.Choices = append(step.Choices, l.line(v))
		if step.Question == "" {
			l.keep(v.Errorf("choices need a question"))
		}
	}
	switch v := table.Get("answer"); {
	case v == nil:
	case step.Choices == nil && step.Kind == expr.Question:
		l.keep(v.Errorf("only choices can be marked; for a written answer, put your own in explain"))
	case step.Choices == nil || step.Lessons == nil && step.Kind != expr.Question:
		l.keep(v.Errorf("an answer needs choices, and a lesson that bears it out"))
	default:
		l.readAnswer(v, step)
	}
}

// readAnswer still takes a number for a choice's place where Choice would not, since stored files do that.
func (l *loader) readAnswer(v *tomlfile.Value, step *Step) {
	text := l.line(v)
	chosen, err := step.Choice(text)
	place, _ := strconv.Atoi(bare(text)) // 0 if it is no number
	if place >= 1 && place <= len(step.Choices) && chosen != place-1 && !slices.Contains(step.Choices, text) {
		if err != nil {
			chosen, err = place-1, nil
		}
		l.warnings = append(l.warnings, v.Errorf("answer: the choices are numbers too, and %d is taken for %s) %s; "+
			"write the letter",
			place, Letter(chosen), step.Choices[chosen]).Error())
	}
	// Stored files also name a choice that is a capital letter by the small one.
	i := slices.IndexFunc(step.Choices, func(c string) bool { return strings.EqualFold(c, text) })
	if i >= 0 && i != chosen && !slices.Contains(step.Choices, text) {
		chosen = i
		l.warnings = append(l.warnings, v.Errorf("answer: the choices are letters too, and %s is taken for %s) %s; "+
			"write the choice just as it reads",
			text, Letter(i), step.Choices[i]).Error())
	}
	step.Answer = chosen
	if err != nil {
		l.keep(v.Errorf("answer: %w", err))
	}
}

// Letter names a choice.
func Letter(choice int) string { return string(rune('a' + choice)) }

func bare(text string) string { return strings.ToLower(strings.Trim(norm.NFKC.String(text), ".() ")) }

// Choice finds one of the step's choices by its text, its letter or its number. Where choices
// are numbers themselves, a number means the one that reads so.
func (s *Step) Choice(text string) (int, error) {
	if i := slices.Index(s.Choices, text); i >= 0 {
		return i, nil
	}
	if len(text) == 1 && text >= Letter(0) && text < Letter(len(s.Choices)) {
		return int(text[0] - 'a'), nil // even where a choice is the thread of that name
	}
	names := []func(i int) string{
		func(i int) string { return s.Choices[i] },
		Letter,
		func(i int) string { return strconv.Itoa(i + 1) },
	}
	if slices.ContainsFunc(s.Choices, func(choice string) bool { return numberIn(choice) != "" }) {
		names[2] = func(i int) string { return numberIn(s.Choices[i]) }
	}
	for n, name := range names {
		var found []int
		for i := range s.Choices {
			if name(i) != "" && bare(name(i)) == bare(text) {
				found = append(found, i)
			}
		}
		if len(found) == 1 || len(found) > 1 && n == 0 {
			return found[0], nil
		}
	}
	return -1, fmt.Errorf("there is no choice %s%s; give its text, or a letter from a to %s",
		words.Quote(text), words.DidYouMean(text, s.Choices), Letter(len(s.Choices)-1))
}

var (
	amount = regexp.MustCompile(
		`^(?:(?:about|around|roughly|exactly|just|only|nearly|over|under|at (?:least|most)|up to|[~≈<>]) ?)?` +
			`([0-9][0-9.,]*|\pL+)(?: ?[^ ]+)?(?: or (?:more|less|fewer))?$`)
	numberWords = strings.Fields("zero one two three four five six seven eight nine ten eleven twelve")
)

// numberIn returns the digits of a choice that is a number, such as "Three" or "About 10µs".
func numberIn(choice string) string {
	parts := amount.FindStringSubmatch(bare(choice))
	switch {
	case parts == nil:
	case parts[1][0] <= '9':
		return parts[1]
	case parts[1] == "once", parts[1] == "twice":
		return map[string]string{"once": "1", "twice": "2"}[parts[1]]
	case slices.Contains(numberWords, parts[1]):
		return strconv.Itoa(slices.Index(numberWords, parts[1]))
	}
	return ""
}
