package count

import (
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
)

const (
	// strays is the share of the joined rows that may differ in a column that is still an echo.
	strays = 0.002
	// echoRows bounds the joined rows that are compared, and fewestEchoRows agree by no accident.
	echoRows, fewestEchoRows = 1 << 15, 30
	// maxEchoes bounds those of one link. A table that copies many of its parent's columns keeps the first.
	maxEchoes = 8
)

// Echoes returns pairs of columns, of a link's table and of its domain's owner, that agree
// in the rows that join, though they are not the key. It takes only those that are allowed.
func (l *Layout) Echoes(link *keys.Link, allowed func(table, column int) bool) (pairs []uint32) {
	owner := link.Domain.Owner
	if owner == nil || owner == link {
		return nil
	}
	joined := joinedRows(link, owner)
	for i, own := range l.Tables[link.Table].Columns {
		for j, other := range l.Tables[owner.Table].Columns {
			isKey := slices.Contains(link.Columns, i) || slices.Contains(owner.Columns, j)
			if own.Type == other.Type && !isKey && len(pairs) < 2*maxEchoes && allowed(link.Table, i) && allowed(owner.Table, j) && agree(own, other, joined) {
				pairs = append(pairs, uint32(i), uint32(j))
				break
			}
		}
	}
	return pairs
}

// joinedRows returns some rows of a link, each with its key's row of the owner.
func joinedRows(link, owner *keys.Link) (joined [][2]uint32) {
	rowOf := make([]uint32, len(owner.Fanout))
	for row, key := range owner.KeyOf {
		rowOf[key] = uint32(row)
	}
	for row, key := range link.KeyOf {
		if len(joined) == echoRows {
			break
		}
		if owner.Fanout[key] > 0 {
			joined = append(joined, [2]uint32{uint32(row), rowOf[key]})
		}
	}
	return joined
}

// agree reports whether two columns are equal in nearly all of some pairs of rows, and not for having one value.
func agree(a, b *dataset.Column, rows [][2]uint32) bool {
	spare, changes := int(strays*float64(len(rows))), 0
	for i, pair := range rows {
		x, y := a.Codes[pair[0]], b.Codes[pair[1]]
		if x == 0 || y == 0 || a.Compare(int(x-1), &b.Dictionary, int(y-1)) != 0 {
			spare--
		}
		if spare < 0 {
			return false
		}
		if i > 0 && x != a.Codes[rows[i-1][0]] {
			changes++
		}
	}
	return len(rows) >= fewestEchoRows && changes > len(rows)/10
}
