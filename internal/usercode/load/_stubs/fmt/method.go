package fmt

import "locklab/machine"

// hasMethod reports whether a value formats itself for this verb.
func (d directive) hasMethod(value any) bool {
	if _, is := value.(Formatter); is {
		return true
	}
	if d.goSyntax() {
		_, is := value.(GoStringer)
		return is
	}
	switch value.(type) {
	case error, Stringer:
		return d.isAny("vsqxX")
	}
	return false
}

// byMethod calls the method that hasMethod found. As in Go, a panic in that method only becomes part of the text.
func (d directive) byMethod(value any) (text string) {
	var method string
	var written *state
	defer func() {
		if problem := recover(); problem != nil {
			text = written.soFar() + d.panicked(value, method, problem)
		}
	}()
	if formatter, is := value.(Formatter); is {
		method = "Format"
		written = &state{directive: d}
		formatter.Format(written, d.verb)
		return written.text
	}
	if d.goSyntax() {
		method = "GoString"
		return machine.FormatString(d.withVerb('s').text(), value.(GoStringer).GoString())
	}
	if err, is := value.(error); is {
		method = "Error"
		return machine.FormatString(d.text(), err.Error())
	}
	method = "String"
	return machine.FormatString(d.text(), value.(Stringer).String())
}

func (d directive) panicked(value any, method string, problem any) string {
	if machine.KindOf(value) == machine.PointerKind && machine.Bits(value) == 0 {
		return "<nil>"
	}
	return "%!" + string(d.verb) + "(PANIC=" + method + " method: " + plain().operand(problem) + ")"
}

// state is what a Formatter writes to.
type state struct {
	directive directive
	text      string
}

func (s *state) soFar() string {
	if s == nil {
		return ""
	}
	return s.text
}

func (s *state) Write(b []byte) (int, error) { return s.WriteString(string(b)) }

func (s *state) WriteString(text string) (int, error) {
	s.text += text
	return len(text), nil
}

func (s *state) Width() (int, bool) { return max(s.directive.width, 0), s.directive.width != absent }

func (s *state) Precision() (int, bool) {
	return max(s.directive.precision, 0), s.directive.precision != absent
}

func (s *state) Flag(c int) bool {
	i := indexOf(flagNames, rune(c))
	return i >= 0 && s.directive.has(1<<i)
}

func FormatString(state State, verb rune) string {
	d := plain().withVerb(verb)
	for i := range len(flagNames) {
		if state.Flag(int(flagNames[i])) {
			d.flags |= 1 << i
		}
	}
	if width, ok := state.Width(); ok {
		d.width = width
	}
	if precision, ok := state.Precision(); ok {
		d.precision = precision
	}
	return d.text()
}
