package fmt

import "locklab/machine"

// flags has a bit for each character of flagNames, and then two that are not written.
type flags uint8

const flagNames = " +-#0"

const (
	space flags = 1 << iota
	plus
	minus
	sharp
	zero
	wrapping   // %w is allowed
	complained // this is the text of a bad verb, for which no method is called
)

const (
	absent  = -1      // of a width or a precision
	largest = 1000000 // of the same
)

// directive is one verb of a format, with all that is written between it and its percent sign.
type directive struct {
	flags            flags
	width, precision int
	verb             rune
}

func plain() directive { return directive{0, absent, absent, 'v'} }

func (d directive) has(f flags) bool { return d.flags&f != 0 }
func (d directive) goSyntax() bool   { return d.verb == 'v' && d.has(sharp) && !d.has(complained) }

func (d directive) withVerb(verb rune) directive {
	return directive{d.flags, d.width, d.precision, verb}
}

func (d directive) withFlags(f flags) directive { return directive{f, d.width, d.precision, d.verb} }

// isAny reports whether the verb is among the given ones.
func (d directive) isAny(verbs string) bool { return indexOf(verbs, d.verb) >= 0 }

func indexOf(letters string, wanted rune) int {
	for i := range len(letters) {
		if rune(letters[i]) == wanted {
			return i
		}
	}
	return -1
}

// text writes the directive as a format has it.
func (d directive) text() string {
	text := "%"
	for i := 0; d.flags>>i != 0 && i < len(flagNames); i++ {
		if d.has(1 << i) {
			text += flagNames[i : i+1]
		}
	}
	if d.width > 0 {
		text += machine.FormatInt("%d", int64(d.width))
	}
	if d.precision != absent {
		text += machine.FormatInt(".%d", int64(d.precision))
	}
	return text + string(d.verb)
}

// pad fills text up to the width, and never cuts it.
func (d directive) pad(text string) string {
	if d.width == absent {
		return text
	}
	return machine.FormatString(directive{d.flags, d.width, absent, 's'}.text(), text)
}

// cursor is a place in a format and among its operands.
type cursor struct {
	at, operand int
	indexed     bool // an index such as [2] was the last thing read
	reordered   bool // the format has had an index
	badIndex    bool // this directive has one that cannot be used
}

// expand formats. If mayWrap is set, it also returns the number of the operand of each %w.
func expand(format string, a []any, mayWrap bool) (text string, wrapped []int) {
	var c cursor
	for c.at < len(format) {
		start := c.at
		for c.at < len(format) && format[c.at] != '%' {
			c.at++
		}
		text += format[start:c.at]
		if c.at == len(format) {
			break
		}
		d, complaint, after := c.directive(format, a)
		c = after
		text += complaint
		switch {
		case d.verb == absent:
			text += "%!(NOVERB)"
		case d.verb == '%':
			text += "%"
		case c.badIndex:
			text += "%!" + string(d.verb) + "(BADINDEX)"
		case c.operand >= len(a):
			text += "%!" + string(d.verb) + "(MISSING)"
		default:
			if d.verb == 'w' && mayWrap {
				d.flags |= wrapping
				wrapped = append(wrapped, c.operand)
			}
			text += d.operand(a[c.operand])
			c.operand++
		}
	}
	if !c.reordered && c.operand < len(a) {
		text += extra(a[c.operand:])
	}
	return text, wrapped
}

func extra(unused []any) string {
	text := "%!(EXTRA "
	for i, operand := range unused {
		if i > 0 {
			text += ", "
		}
		text += plain().withType(operand)
	}
	return text + ")"
}

func (c cursor) sees(format string, next byte) bool {
	return c.at < len(format) && format[c.at] == next
}

// directive reads from a percent sign to the end of its verb.
func (c cursor) directive(format string, a []any) (d directive, complaint string, after cursor) {
	d = directive{0, absent, absent, absent}
	c.badIndex = false
	for c.at++; c.at < len(format) && indexOf(flagNames, rune(format[c.at])) >= 0; c.at++ {
		d.flags |= 1 << indexOf(flagNames, rune(format[c.at]))
	}

	c = c.index(format, len(a))
	if c.sees(format, '*') {
		width, ok, next := c.star(a)
		c = next
		switch {
		case !ok:
			complaint += "%!(BADWIDTH)"
		case width < 0:
			d.width = -width
			d.flags = d.flags&^zero | minus
		default:
			d.width = width
		}
	} else {
		d.width, c.at = number(format, c.at)
		c.badIndex = c.badIndex || c.indexed && d.width != absent
	}

	if c.sees(format, '.') && c.at+1 < len(format) {
		c.at++
		c.badIndex = c.badIndex || c.indexed
		c = c.index(format, len(a))
		if c.sees(format, '*') {
			precision, ok, next := c.star(a)
			c = next
			if ok && precision >= 0 {
				d.precision = precision
			} else {
				complaint += "%!(BADPREC)"
			}
		} else {
			d.precision, c.at = number(format, c.at)
			d.precision = max(d.precision, 0)
		}
	}

	if !c.indexed {
		c = c.index(format, len(a))
	}
	for i, letter := range format[c.at:] {
		if i > 0 {
			c.at += i
			return d, complaint, c
		}
		d.verb = letter
	}
	c.at = len(format)
	return d, complaint, c
}

// number reads digits, and returns where they end.
func number(format string, at int) (n, end int) {
	n = absent
	for ; at < len(format) && '0' <= format[at] && format[at] <= '9'; at++ {
		if n > largest {
			return absent, len(format)
		}
		n = max(n, 0)*10 + int(format[at]-'0')
	}
	return n, at
}

// index reads an index such as [2], if there is one.
func (c cursor) index(format string, operands int) cursor {
	c.indexed = false
	if !c.sees(format, '[') {
		return c
	}
	c.reordered = true
	length := indexOf(format[c.at:], ']')
	if length < 0 || len(format)-c.at < len("[1]") {
		c.at++
		c.badIndex = true
		return c
	}
	n, end := number(format, c.at+1)
	c.indexed = n != absent && end == c.at+length
	c.at += length + 1
	if c.indexed && 1 <= n && n <= operands {
		c.operand = n - 1
	} else {
		c.badIndex = true
	}
	return c
}

// star takes a width or a precision from the next operand.
func (c cursor) star(a []any) (n int, ok bool, after cursor) {
	c.at++
	c.indexed = false
	if c.operand >= len(a) {
		return 0, false, c
	}
	operand := a[c.operand]
	c.operand++
	kind := machine.KindOf(operand)
	if kind < machine.IntKind || kind > machine.UintptrKind {
		return 0, false, c
	}
	n = int(machine.Bits(operand))
	return n, -largest <= n && n <= largest && (n >= 0 || kind < machine.UintKind), c
}
