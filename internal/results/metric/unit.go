package metric

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
)

// Unit is the kind of a figure, as messages name it.
type Unit string

// The units.
const (
	Rate  Unit = "a rate"
	Time  Unit = "a time"
	Share Unit = "a share"
	Index Unit = "an index"
	Count Unit = "a count"
	Bytes Unit = "a size"
	Ratio Unit = "a ratio"
	Word  Unit = "a word"
)

// Format writes a number of the unit to about three figures.
func (u Unit) Format(v float64) string {
	switch size := math.Abs(v); {
	case u == Rate:
		return units.Rate(v)
	case u == Time && v < 0: // an estimate that is a difference, and says nothing
		return "<0"
	case u == Time && size < 19.95:
		return oneDecimal(v) + "ns"
	case u == Time:
		return units.Time(time.Duration(math.Round(min(v, 1e18))))
	case u == Share:
		return units.Percent(v)
	case u == Index:
		return fmt.Sprintf("%.2f", v)
	case u == Bytes && size < 1000:
		return fmt.Sprintf("%.0f B", v)
	case u == Bytes:
		return Count.Format(v) + "B"
	case u == Ratio && v > 0 && v < 0.005:
		return "<0.01×"
	case u == Ratio && size < 9.995:
		return fmt.Sprintf("%.2f×", v)
	case u == Ratio && size >= 99.5 && size < 1e5:
		return fmt.Sprintf("%.0f×", v)
	case u == Ratio:
		return Count.Format(v) + "×"
	case v >= 999.5:
		return units.Count(uint64(math.Round(min(v, 1e18))))
	case size >= 99.5:
		return fmt.Sprintf("%.0f", v)
	case size >= 1:
		return oneDecimal(v)
	}
	return fmt.Sprintf("%.2g", v)
}

// Short leaves the "/s" of a rate to a column's title.
func (u Unit) Short(v float64) string {
	return strings.TrimSpace(strings.TrimSuffix(u.Format(v), "/s"))
}

func oneDecimal(v float64) string { return strings.TrimSuffix(fmt.Sprintf("%.1f", v), ".0") }

// Value is a figure of one result: a number, or else a word.
type Value struct {
	Number float64
	Word   string
	// AtLeast marks a wait that had not ended.
	AtLeast bool
}

// Text writes a value for a sentence.
func (u Unit) Text(v Value) string {
	switch {
	case u == Word:
		return v.Word
	case v.AtLeast:
		return "at least " + u.Format(v.Number) + ", still waiting"
	}
	return u.Format(v.Number)
}

// Brief writes a value for a table or a gauge.
func (u Unit) Brief(v Value) string {
	if v.AtLeast {
		return "≥" + u.Format(v.Number)
	}
	return u.Text(v)
}
