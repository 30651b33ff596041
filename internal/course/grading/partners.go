package grading

import (
	"fmt"
	"slices"
)

// contradicting returns a partner's own hand-ins of the row's exercise, if none of that partner's hand-ins names the
// row's author. Bare code contradicts nothing, since it has no way to name anyone.
func (r *roll) contradicting(row *Row, partner identity) (rows []*Row) {
	for _, own := range r.own[partner] {
		if slices.Contains(r.teams[own], r.teams[row][0]) {
			return nil
		}
		if !own.isBare && own.Preset == row.Preset {
			rows = append(rows, own)
		}
	}
	return rows
}

// agreedTeam returns the row's author, and the partners who do not contradict the author.
func (r *roll) agreedTeam(row *Row) []identity {
	return slices.DeleteFunc(slices.Clone(r.teams[row]), func(id identity) bool {
		return r.contradicting(row, id) != nil
	})
}

// checkPartners doubts the rows in which a partner's own files tell another story.
func (c *Class) checkPartners() {
	who := c.who()
	for _, row := range c.Rows {
		for i, named := range row.Partners {
			partner := who.teams[row][1+i]
			if rows := who.contradicting(row, partner); rows != nil {
				doubt := fmt.Sprintf("%s names %s as a partner, whose own hand-in does not say so",
					row.Team()[0], named)
				for _, doubted := range append(rows, row) {
					doubted.doubt(doubt)
				}
			}
			for _, own := range who.own[partner] {
				if own.isBare && own.Preset == row.Preset && hasCodeBeyond(own, row) {
					row.doubt(fmt.Sprintf("the hand-in lacks code that %s sent apart from it (%s)", named, own.File))
				}
			}
		}
	}
}

// hasCodeBeyond reports whether a row has code for a step that has none in another row.
func hasCodeBeyond(row, other *Row) bool {
	for i, s := range row.Steps[:min(len(row.Steps), len(other.Steps))] {
		if !s.isUnwritten(s.Source) && other.Steps[i].isUnwritten(other.Steps[i].Source) {
			return true
		}
	}
	return false
}
