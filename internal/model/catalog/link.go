package catalog

import (
	"errors"
	"slices"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/internal/format/inplace"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/schema"
)

// Link is a table's key in a domain.
type Link struct {
	Index    int
	InTable  int // its index in Table.Links
	InDomain int // its index in Domain.Links
	Table    *Table
	Domain   *Domain
	Columns  []*Column
	Identity bool // the table's regions are the first of the hub's, row for key
	Echoes   []Echo

	// The domain's Load sets the rest.
	Up, Down  *kernel.Side // to the hub and from it; nil for an identity
	MaxFanout float32
	Fanouts   []float32   // by hub region: rows a key
	Paired    [][]float32 // by link of the domain and table region: that link's rows a row; may be nil
	// Overlaps is set for a unique key that the hub has more keys than. By link of the
	// domain and hub region, it has their join over what independence makes of it.
	Overlaps [][]float32
	// Classes has the keys that have rows, by hub region and fanout class.
	Classes *kernel.Mixture
	// Matched has, by hub region, the share of keys that have a row. Finds, which may be nil, has by link
	// of the domain the share of this link's rows whose key has a row of that one; nil stands for all.
	Matched []float32
	Finds   [][]float32
	// Inverse is 1 over Fanouts, or 0.
	Inverse     []float32
	inverseRows []float32 // by hub region

	classes, unmatched *cells.Matrix // while it is decoded; unmatched may be nil
	matrix             *kernel.Matrix
	rows               []uint64 // by hub region, while it is decoded
	frozenLink         *fbs.LinkT
}

// Echo is a column that a key determines, and the column of the domain's owner that has the same values.
type Echo struct{ Column, Of *Column }

// addEchoes gives each link its echoes, and each owner those that it is echoed in.
func (c *Catalog) addEchoes(*fbs.ModelT) error {
	for _, l := range c.Links {
		c.ImpliesEqualities = c.ImpliesEqualities || len(l.Columns) > 1 || len(l.frozenLink.Echoes) > 0
		for pairs := l.frozenLink.Echoes; len(pairs) > 0; pairs = pairs[2:] {
			at := l.Domain.Frozen.Owner
			if len(pairs) < 2 || at < 0 || int(at) >= len(c.Links) || !inRange(pairs[:1], len(l.Table.Columns)) || !inRange(pairs[1:2], len(c.Links[at].Table.Columns)) {
				return errIndex
			}
			owner := c.Links[at]
			own, of := &l.Table.Columns[pairs[0]], &owner.Table.Columns[pairs[1]]
			if own.Type != of.Type || len(l.Echoes)+len(owner.Echoes) > 2*schema.MaxColumns {
				return errors.New("the columns that a join repeats differ in type, or are too many")
			}
			l.Echoes, l.Domain.HasEchoes = append(l.Echoes, Echo{own, of}), true
			if !slices.Contains(owner.Echoes, Echo{of, of}) {
				owner.Echoes = append(owner.Echoes, Echo{of, of})
			}
		}
	}
	return nil
}

func (c *Catalog) addLinks(m *fbs.ModelT) error {
	for i, f := range m.Links {
		if uint64(f.Relation) >= uint64(len(c.Tables)) || uint64(f.Domain) >= uint64(len(c.Domains)) {
			return errIndex
		}
		t, d := c.Tables[f.Relation], c.Domains[f.Domain]
		if len(f.Columns) == 0 || !inRange(f.Columns, len(t.Columns)) {
			return errIndex
		}
		l := &Link{Index: i, InTable: len(t.Links), InDomain: len(d.Links), Table: t, Domain: d, Identity: f.Identity, frozenLink: f}
		for _, column := range f.Columns {
			l.Columns = append(l.Columns, &t.Columns[column])
		}
		t.Links, d.Links, c.Links = append(t.Links, l), append(d.Links, l), append(c.Links, l)
		if !slices.EqualFunc(l.Columns, d.Links[0].Columns, func(a, b *Column) bool { return a.Type == b.Type }) {
			return errors.New("the keys of a domain differ in type")
		}
		if l.Identity && (len(t.Counts) > d.Null() || !slices.Equal(t.Counts, d.Counts[:len(t.Counts)])) {
			return errors.New("a hub does not have its table's regions")
		}
	}
	return nil
}

func (l *Link) arrays(c *inplace.Codec) {
	inplace.Array(c, &l.Fanouts)
	inplace.Arrays(c, &l.Paired, len(l.Domain.Links))
	inplace.Arrays(c, &l.Overlaps, len(l.Domain.Links))
	inplace.Optional(c, &l.matrix, (*kernel.Matrix).Arrays)
	inplace.Optional(c, &l.Classes, (*kernel.Mixture).Arrays)
	inplace.Array(c, &l.Matched)
	inplace.Array(c, &l.Inverse)
	inplace.Array(c, &l.inverseRows)
	inplace.Arrays(c, &l.Finds, len(l.Domain.Links))
}

func (l *Link) holds() bool {
	hubs, regions := len(l.Domain.Counts), len(l.Table.Counts)
	if !kernel.IsVector(l.Fanouts, hubs, kernel.MaxCount) || !kernel.IsVector(l.inverseRows, hubs, 1) ||
		slices.ContainsFunc(l.Paired, func(v []float32) bool { return !kernel.IsVector(v, regions, kernel.MaxCount) }) ||
		slices.ContainsFunc(l.Overlaps, func(v []float32) bool { return v != nil && !kernel.IsVector(v, hubs, coding.MaxFactor) }) {
		return false
	}
	if l.Identity {
		l.MaxFanout = 1
		return l.Finds == nil
	}
	if l.matrix == nil || !l.matrix.Holds(hubs, regions) || l.Classes == nil || !l.Classes.Holds(hubs, coding.FanoutClasses) {
		return false
	}
	l.Up, l.Down, l.MaxFanout = &l.matrix.Rows, &l.matrix.Columns, kernel.Max(l.Fanouts)
	return kernel.IsVector(l.Matched, hubs, 1) && kernel.IsVector(l.Inverse, hubs, kernel.MaxCount) &&
		!slices.ContainsFunc(l.Finds, func(v []float32) bool { return v != nil && !kernel.IsVector(v, hubs, 1) })
}

func (l *Link) decode() (err error) {
	hubs, regions := l.Domain.Counts, l.Table.Counts
	l.Fanouts = kernel.Make(len(hubs))
	if l.Identity {
		for r := range regions {
			l.Fanouts[r] = 1
		}
		l.inverseRows = l.Domain.inverse
		return nil
	}
	counts, err := cells.Decode(l.frozenLink.Matrix, len(hubs), len(regions))
	if err != nil {
		return err
	}
	if l.classes, err = cells.Decode(l.frozenLink.Classes, len(hubs), coding.FanoutClasses); err != nil {
		return err
	}
	if l.frozenLink.Unmatched != nil {
		if l.unmatched, err = cells.Decode(l.frozenLink.Unmatched, len(l.Domain.Links), len(hubs)); err != nil {
			return err
		}
	}
	if err := l.divide(counts); err != nil {
		return err
	}
	l.findMatches()
	return nil
}

// findMatches sets what the chance of a match is computed from.
func (l *Link) findMatches() {
	d := l.Domain
	l.Matched, l.Inverse = slices.Clone(d.Ones), kernel.Make(len(d.Counts))
	var some cells.Matrix
	for h := range d.Counts {
		row := l.classes.Row(h)
		if len(row) > 0 && row[0].Column == 0 {
			l.Matched[h], row = max(0, 1-float32(row[0].Count)/max(1, d.Sizes[h])), row[1:]
		}
		some.Cells = append(some.Cells, row...)
		some.Ends = append(some.Ends, uint32(len(some.Cells)))
		if l.Fanouts[h] > 0 {
			l.Inverse[h] = 1 / l.Fanouts[h]
		}
	}
	l.Classes = kernel.NewMixture(&some, coding.FanoutClasses)
	for i := 0; i < len(d.Links) && l.unmatched != nil; i++ {
		var finds []float32
		for _, c := range l.unmatched.Row(i) {
			if finds == nil {
				finds = slices.Clone(d.Ones)
			}
			finds[c.Column] = max(0, 1-float32(c.Count)/max(1, l.Fanouts[c.Column]*d.Sizes[c.Column]))
		}
		l.Finds = append(l.Finds, finds)
	}
}

// divide turns the counts of joined pairs into expectations in both directions.
func (l *Link) divide(counts *cells.Matrix) error {
	hubs, regions := l.Domain.Counts, l.Table.Counts
	seen := make([]uint64, len(regions))
	for h, keys := range hubs {
		rows := 0.0
		for _, c := range counts.Row(h) {
			seen[c.Column] += uint64(c.Count)
			if keys == 0 || seen[c.Column] > uint64(regions[c.Column]) {
				return errors.New("a fanout matrix counts rows or keys that its regions lack")
			}
			rows += float64(c.Count)
		}
		l.rows = append(l.rows, uint64(rows))
		l.Fanouts[h] = float32(rows / float64(max(1, keys)))
	}
	l.matrix, l.inverseRows = kernel.NewMatrix(counts, hubs, regions), kernel.Inverse(l.rows)
	return nil
}

func (l *Link) freezePairs() {
	joined := kernel.Make(len(l.Domain.Counts))
	scratch := make([]uint64, (len(joined)+kernel.Pad(len(l.Table.Counts)))/64+2)
	for _, other := range l.Domain.Links {
		kernel.Mul(joined, other.Fanouts, l.Domain.Joinable)
		paired := kernel.Make(len(l.Table.Counts))
		if l.Identity {
			copy(paired, joined[:len(l.Table.Counts)])
		} else {
			l.matrix.Columns.Apply(paired, joined, nil, scratch)
		}
		l.Paired = append(l.Paired, paired)
	}
}

// findOverlaps sets Overlaps, if any of it differs from 1.
func (l *Link) findOverlaps() {
	if l.Identity || slices.ContainsFunc(l.classes.Rows(0, l.Domain.Null()), func(c cells.Cell) bool { return c.Column > 1 }) {
		return
	}
	overlaps, differs := make([][]float32, len(l.Domain.Links)), false
	for i, other := range l.Domain.Links {
		if other.unmatched == nil {
			continue
		}
		met := slices.Clone(other.rows)
		for _, c := range other.unmatched.Row(l.InDomain) {
			met[c.Column] -= min(met[c.Column], uint64(c.Count))
		}
		overlaps[i] = kernel.Make(len(met))
		for h, rows := range met {
			overlaps[i][h] = 1
			if l.Fanouts[h] > 0 && other.rows[h] > 0 && h != l.Domain.Null() {
				overlaps[i][h] = min(float32(rows)/float32(other.rows[h])/l.Fanouts[h], coding.MaxFactor)
			}
			differs = differs || overlaps[i][h] != 1
		}
	}
	if differs {
		l.Overlaps = overlaps
	}
}
