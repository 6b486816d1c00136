// Package feature computes the columns that divisions split on: a table's own,
// and the hidden ones that describe what each row joins.
package feature

import (
	"math"

	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/split"
)

// Unit is something to divide: a table's rows, or the keys that a hub's owner lacks.
type Unit struct {
	Table  int // -1 for keys
	Domain *keys.Domain
	Keys   []uint32
	Size   int
}

// Units returns every table, and then every domain.
func Units(g *keys.Graph) []*Unit {
	var units []*Unit
	for i, t := range g.Tables {
		units = append(units, &Unit{Table: i, Size: t.Rows})
	}
	for _, d := range g.Domains {
		u := &Unit{Table: -1, Domain: d}
		for key := 1; key <= d.Keys; key++ {
			if d.Owner == nil || d.Owner.Fanout[key] == 0 {
				u.Keys = append(u.Keys, uint32(key))
			}
		}
		u.Size = len(u.Keys)
		units = append(units, u)
	}
	return units
}

// Columns returns a unit's visible columns.
func (u *Unit) Columns(g *keys.Graph) []*dataset.Column {
	if u.Table < 0 {
		return u.Domain.Parts
	}
	return g.Tables[u.Table].Columns
}

// Feature is a visible or hidden column of a unit. Its path alternates between a
// link that leaves a table and one that enters the next; that of keys starts by entering.
type Feature = fbs.FeatureT

// Values is a feature's code for each item of a unit. Codes are ordered as the values are.
type Values struct {
	via    []uint32
	wide   []uint32
	narrow []uint16
}

// Codes returns the Values of some rows' codes.
func Codes(codes []uint32) Values { return Values{wide: codes} }

// At returns an item's code.
func (v *Values) At(item uint32) uint32 {
	if v.via != nil {
		item = v.via[item]
	}
	switch {
	case v.wide != nil:
		return v.wide[item]
	case v.narrow != nil:
		return uint32(v.narrow[item])
	}
	return item
}

var counts = func() (table [split.MaxCode + 1]float32) {
	for code := range table {
		table[code] = float32(split.Count(uint32(code)))
	}
	return table
}()

// Count returns the count that a code of a Fanout, Side or Frequency stands for.
func Count(code uint32) float32 { return counts[code] }

// LogCount returns the natural logarithm of 1 + Count(code).
func LogCount(code uint32) float32 { return float32(code) * (math.Ln2 / split.Doubling) }
