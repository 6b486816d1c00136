package plan

import (
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/schema"
)

// Interval is two comparisons that put a value, or another interval, in the intervals of a
// table's rows. Taken apart they say little, since each is true of half of all pairs. Together
// they hold where the interval's low end is near the value, as often as the interval is wide.
type Interval struct {
	Span *catalog.Span // nil if there is no interval
	// Reach is the length of the range of low ends that match one value, on average.
	// That range ends After the value.
	Reach, After float64
}

// bound is a comparison with its lesser side first.
type bound struct {
	lesser, greater logic.Col
	closed          bool
}

func (b *builder) boundOf(c *clause) (bound, bool) {
	cond := &b.Query.Conds[c.cond]
	x := bound{c.a, c.b, cond.Op == schema.LessOrEqual || cond.Op == schema.GreaterOrEqual}
	if cond.Op >= schema.Greater {
		x.lesser, x.greater = c.b, c.a
	}
	return x, (c.role == residual || c.role == guess) && c.interval.Span == nil && cond.Kind == logic.Columns && cond.Op >= schema.Less &&
		b.same[c.a.Rel] != b.same[c.b.Rel] && c.a.Column.Histogram != nil && c.b.Column.Histogram != nil
}

// findIntervals makes one clause of each such pair, with a as the value and b as the low end.
func (b *builder) findIntervals() {
	for i := range b.clauses {
		from := &b.clauses[i]
		lower, ok := b.boundOf(from)
		for j := 0; ok && j < len(b.clauses); j++ {
			to := &b.clauses[j]
			upper, isBound := b.boundOf(to)
			if !isBound || to.block != from.block || upper.greater.Rel != lower.lesser.Rel || upper.lesser.Rel != lower.greater.Rel ||
				b.hasShare(from) && b.hasShare(to) {
				continue
			}
			if point, in := intervalOf(lower, upper); in.Span != nil {
				from.a, from.b, from.interval, to.role, ok = point, lower.lesser, in, absorbed, false
			}
		}
	}
}

// intervalOf returns what "low <= x AND y <= high" makes, and the column to take as its value.
func intervalOf(lower, upper bound) (logic.Col, Interval) {
	x, y := lower.greater, upper.lesser
	in := Interval{Span: catalog.SpanOf(lower.lesser.Column, upper.greater.Column)}
	if in.Span == nil {
		return x, in
	}
	in.Reach = in.Span.Width
	if t := in.Span.Low.Type; t == x.Column.Type && (t == schema.Integer || t == schema.Date) {
		in.Reach += float64(count(lower.closed) + count(upper.closed) - 1)
	}
	overlapping, contained := catalog.SpanOf(y.Column, x.Column), catalog.SpanOf(x.Column, y.Column)
	switch {
	case overlapping != nil:
		x, in.After = y, in.widthOf(overlapping)
		in.Reach += in.After
	case contained != nil: // some fit even where most are wider
		in.Reach = max(in.Reach-in.widthOf(contained), in.Reach*in.Reach/(2*(in.Reach+in.widthOf(contained))+1e-300))
	case x != y:
		in.Span = nil
	}
	in.Reach = max(0, in.Reach)
	return x, in
}

// widthOf returns another span's width in the units of this one.
func (in Interval) widthOf(other *catalog.Span) float64 {
	switch own := in.Span.Low.Type; {
	case own == schema.Date && other.Low.Type == schema.Timestamp:
		return other.Width / value.MicrosPerDay
	case own == schema.Timestamp && other.Low.Type == schema.Date:
		return other.Width * value.MicrosPerDay
	}
	return other.Width
}

// placeInterval adds the residual of a clause that findIntervals made.
func (b *builder) placeInterval(c *clause) {
	r := Residual{A: b.site(c.a), B: b.site(c.b), Op: schema.GreaterOrEqual, Measured: true, Interval: c.interval}
	b.ensureFilter(&b.Nodes[r.A.Node].Filter, r.A.Node)
	b.ensureFilter(&b.Nodes[r.B.Node].Filter, r.B.Node)
	b.Residuals = append(b.Residuals, r)
	b.rejectNull(logic.Col{Column: r.Span.High, Rel: c.b.Rel})
	if node := int(b.NodeOf[c.b.Rel]); r.Span.Factors != nil && r.After == 0 {
		b.Nodes[node].HasFactors, b.Factors = true, append(b.Factors, Factor{Node: node, Vector: r.Span.Factors, Scale: 1})
	}
}
