package replica

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files/textfile"
	"github.com/locklab/locklab/runner/experiment"
)

// MaxCPUs is the most that a machine file can have.
const MaxCPUs = 1024

// ReadMatrix reads what core-to-core-latency prints with --csv. Row i has the nanoseconds
// between CPU i and each CPU before it. doubt is a warning if the file can be read in two ways.
func ReadMatrix(path string) (costs experiment.LineCosts, doubt string, err error) {
	text, _, err := textfile.Read(path, 32*textfile.MiB)
	if err != nil {
		return costs, "", err
	}
	if costs, doubt, err = parseMatrix(string(text)); err != nil {
		return costs, "", fmt.Errorf("%s: %w", words.Line(path), err)
	}
	if doubt != "" {
		doubt = words.Line(path) + ": " + doubt
	}
	return costs, doubt, nil
}

const matrixForm = "give the output of core-to-core-latency --csv, with no header"

type row struct {
	number int // in the file, where empty ones may lie between
	text   string
}

func parseMatrix(text string) (costs experiment.LineCosts, doubt string, err error) {
	var rows []row
	number := 0
	for line := range strings.SplitSeq(text, "\n") {
		number++
		if len(rows) <= MaxCPUs && (number == 1 || strings.Trim(line, " \t,;") != "") {
			rows = append(rows, row{number, line})
		}
	}
	if len(rows) < 2 || len(rows) > MaxCPUs {
		return costs, "", fmt.Errorf("it needs one row for each of 2 to %d CPUs; %s", MaxCPUs, matrixForm)
	}
	// A spreadsheet may save it with another separator, and then with decimal commas.
	separator := ","
	if i := strings.IndexAny(text, ";\t"); i >= 0 {
		separator = text[i : i+1]
	}
	for cpu, row := range rows {
		costs.CPUs = append(costs.CPUs, cpu)
		cells := strings.SplitN(row.text, separator, 2*MaxCPUs)
		for other := range max(cpu, len(cells)) {
			cell := ""
			if other < len(cells) {
				cell = strings.Trim(cells[other], " \"")
			}
			ns, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
			var fault string
			switch {
			case cell == "" && other < cpu:
				fault = fmt.Sprintf("is empty, but this row needs %s", words.Plural(cpu, "number"))
			case cell == "":
			case err != nil:
				fault = "has " + words.Quote(cell) + ", which is no number"
			case other >= cpu:
				fault = fmt.Sprintf("should be empty, since this row needs %s", words.Plural(cpu, "number"))
			case !(ns >= 1 && ns <= 1e6):
				fault = "has " + words.Quote(cell) + ", and a latency is 1 to 1,000,000 nanoseconds"
			default:
				costs.Pairs = append(costs.Pairs, experiment.LineCost{A: other, B: cpu, Nanoseconds: ns})
			}
			if fault != "" {
				return experiment.LineCosts{}, "", fmt.Errorf("row %d, column %d %s; %s",
					row.number, other+1, fault, matrixForm)
			}
		}
	}
	if doubt, err = checkSquare(rows, separator); err != nil {
		return experiment.LineCosts{}, "", err
	}
	return costs, doubt, nil
}

// checkSquare looks for rows that are missing at the end. A matrix that has lost its last row is the same text as a
// whole one with an extra separator after each line. Few machines have an odd number of CPUs, so an even number of
// rows is taken to be whole, with a warning.
func checkSquare(rows []row, separator string) (doubt string, err error) {
	// The first row has no numbers, and may have lost its separators too.
	columns := 1 + max(strings.Count(rows[0].text, separator), strings.Count(rows[1].text, separator))
	missing := fmt.Sprintf("row %d is missing, since there are %d columns; give the whole matrix",
		rows[len(rows)-1].number+1, columns)
	switch {
	case columns <= len(rows):
		return "", nil
	case columns > len(rows)+1:
		return "", errors.New(missing)
	case len(rows)%2 == 1:
		return "", fmt.Errorf("%s, or if there are only %d CPUs, remove the last %s of each line",
			missing, len(rows), separatorNames[separator])
	}
	return fmt.Sprintf("each line ends in an extra %s, so this was read as %d CPUs; "+
		"if there are %d, the last row is missing", separatorNames[separator], len(rows), columns), nil
}

var separatorNames = map[string]string{",": "comma", ";": "semicolon", "\t": "tab"}
