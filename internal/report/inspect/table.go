package inspect

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/label"
	"github.com/glue-cardest/glue/internal/model/region"
	"github.com/glue-cardest/glue/schema"
)

// Table is one table and its leaf.
type Table struct {
	Name        string           `json:"name"`
	Rows        int64            `json:"rows"`
	Fingerprint string           `json:"fingerprint"`
	Identity    *Identity        `json:"identity,omitempty"` // nil in a model of files
	Leaf        string           `json:"leaf"`
	LeafGiven   bool             `json:"leaf_given"` // by an option, and not chosen by the compiler
	SampledRows int64            `json:"sampled_rows,omitempty"`
	Regions     int64            `json:"regions"`
	Columns     []Column         `json:"columns"`
	Omitted     []string         `json:"omitted,omitempty"` // columns of types that cannot be modelled
	SplitsOn    []region.Feature `json:"splits_on"`         // the most often first
	Boxes       []Box            `json:"boxes,omitempty"`   // by region, after ListRegions

	names    []string // unquoted, with and without its namespace
	sizes    []uint32
	division *region.Division
}

// Column is one column, and the histogram or directory that prices its filters.
type Column struct {
	Name      string `json:"name"`
	Type      string `json:"type"`
	Placement string `json:"placement"`     // leaf, key, hub or excluded
	Hub       string `json:"hub,omitempty"` // the key domain, for a key or hub placement
	Distinct  int64  `json:"distinct"`
	Nulls     int64  `json:"nulls"`
	Workload  bool   `json:"workload"` // it is filtered on there
	Axis
}

// Axis is the resolution of a histogram.
type Axis struct {
	Buckets   int64 `json:"buckets"` // with the one for NULL
	Listed    int64 `json:"listed"`  // values that the artifact spells out
	AllListed bool  `json:"all_listed"`
}

// Box is one region of a table.
type Box struct {
	Rows       int64              `json:"rows"`
	Conditions []region.Condition `json:"conditions"`
}

func (r *reader) readTables() error {
	for i, frozen := range r.model.Relations {
		division, err := r.atlas.Table(i)
		if err != nil {
			return err
		}
		t := &Table{
			Name: label.Table(frozen), Rows: total(frozen.Sizes), Fingerprint: fmt.Sprintf("%016x", frozen.Fingerprint),
			Leaf: strings.ToLower(frozen.Leaf.String()), LeafGiven: i < len(r.recipe.Leaves) && r.recipe.Leaves[i] != "",
			SampledRows: total(frozen.Sampled), Regions: int64(len(frozen.Sizes)), SplitsOn: splitsOn(division),
			names: []string{frozen.Name, frozen.Space + "." + frozen.Name}, sizes: frozen.Sizes, division: division,
			Identity: identityOf(frozen.Identity),
		}
		for _, name := range frozen.Omitted {
			t.Omitted = append(t.Omitted, label.Name(name))
		}
		for c, column := range frozen.Columns {
			described, err := r.column(column)
			if err != nil {
				return corrupt("column %s.%s: %w", t.Name, described.Name, err)
			}
			described.Workload = i < len(r.recipe.Used) && slices.Contains(r.recipe.Used[i], c)
			t.Columns = append(t.Columns, described)
		}
		r.Tables = append(r.Tables, t)
	}
	return nil
}

func splitsOn(d *region.Division) []region.Feature {
	features := append([]region.Feature{}, d.Features...)
	slices.SortStableFunc(features, func(a, b region.Feature) int { return cmp.Compare(b.Splits, a.Splits) })
	return features
}

func (r *reader) column(frozen *fbs.ColumnT) (c Column, err error) {
	c = Column{
		Name: label.Name(frozen.Name), Type: schema.Type(frozen.Kind).String(), Placement: strings.ToLower(frozen.Placement.String()),
		Distinct: int64(frozen.Distinct), Nulls: int64(frozen.Nulls),
	}
	values := frozen.Histogram
	switch frozen.Placement {
	case fbs.PlacementExcluded:
		return c, nil
	case fbs.PlacementKey, fbs.PlacementHub:
		if uint64(frozen.Link) >= uint64(len(r.model.Links)) {
			return c, fmt.Errorf("there is no link %d", frozen.Link)
		}
		domain := r.model.Links[frozen.Link].Domain
		c.Hub = r.linkName(r.atlas.Key(int(domain)))
		if frozen.Placement == fbs.PlacementKey {
			values = r.model.Domains[domain].Keys
		}
	}
	c.Axis, err = readAxis(frozen.Kind, values)
	return c, err
}

func readAxis(kind byte, frozen *fbs.HistogramT) (Axis, error) {
	a, err := histogram.DecodeAxis(schema.Type(kind), frozen)
	if err != nil {
		return Axis{}, err
	}
	return Axis{Buckets: int64(a.Buckets()), Listed: int64(a.Listed()), AllListed: a.Buckets() == a.Listed()+1}, nil
}

// ListRegions fills in the Boxes of a table, whose name may be in any letter case.
func (r *Report) ListRegions(table string) error {
	var known []string
	for _, equal := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		for _, t := range r.Tables {
			if equal(t.Name, table) || slices.ContainsFunc(t.names, func(name string) bool { return equal(name, table) }) {
				t.listRegions()
				return nil
			}
			known = append(known, t.Name)
		}
	}
	return fmt.Errorf("unknown table %q%s", table, label.Hint(table, known))
}

func (t *Table) listRegions() {
	t.Boxes = make([]Box, len(t.sizes))
	for i, rows := range t.sizes {
		t.Boxes[i] = Box{Rows: int64(rows), Conditions: t.division.Box(i)}
	}
}

// LeafWords returns the kind of leaf, with the size of a sample.
func (t *Table) LeafWords() string {
	words := t.Leaf
	if t.SampledRows > 0 {
		words += fmt.Sprintf(" of %d rows", t.SampledRows)
	}
	if t.LeafGiven {
		words += " (--leaf)"
	}
	return words
}

// PlacementWords says where the column's filters are priced.
func (c Column) PlacementWords() string {
	if c.Hub == "" {
		return c.Placement
	}
	return map[string]string{"key": "key in ", "hub": "hub of "}[c.Placement] + c.Hub
}

// ListedWords says how many of the values the artifact spells out.
func (a Axis) ListedWords() string {
	switch {
	case a.Listed == 0:
		return "none"
	case a.AllListed:
		return "all"
	}
	return fmt.Sprint(a.Listed)
}
