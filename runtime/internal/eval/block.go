package eval

import (
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// crossBlock multiplies v by the message of an outer, semi or anti join.
func (e *Evaluator) crossBlock(v *product, node, a int, m mode) {
	arc := &e.p.Arcs[a]
	b := &e.p.Blocks[arc.Block]
	switch {
	case node == b.Root && arc.Link == nil: // from inside the block, a row needs its left side
		left := e.gather(arc.To, a^1, m)
		e.combine(v, &left)
	case node == b.Parent && arc.Link != nil:
		left := e.gather(arc.To, a^1, m)
		e.up(&left, arc.Link, nil)
		e.combine(v, &left)
	case skips(b, m) || b.Rels.Within(e.without):
	case arc.Link != nil:
		message := e.gather(arc.To, a^1, m)
		e.down(&message, arc.Link, nil)
		e.filterLeft(&message, node, arc.Block)
		e.combine(v, &message)
	default:
		message := e.blockMessage(arc.Block, a, m)
		e.combine(v, &message)
	}
}

// skips reports whether a block has no say in which rows of an enclosing outer join match.
func skips(b *plan.Block, m mode) bool {
	return m&matching != 0 && (b.AfterJoin || b.Kind == algebra.Left && m&existing != 0)
}

// blockMessage returns, by hub region, the rows that a join makes of one left row.
func (e *Evaluator) blockMessage(block, a int, m mode) product {
	b := &e.p.Blocks[block]
	if b.Kind == algebra.Left {
		return e.leftMessage(block, a, m)
	}
	found := e.blockProduct(block, a, finding(b))
	out := e.chances(&found)
	if b.Kind != algebra.Semi {
		kernel.Diff(out, kernel.Ones(len(out)), out)
	}
	message := product{data: out, scale: 1, bound: 1, steps: 1, state: owned}
	if b.Kind == algebra.NotIn {
		// A NULL in the subquery rejects every row, and a NULL key passes only an empty one.
		null := e.p.Nodes[b.Root].Domain.Null()
		nulls, rows := e.rightSide(block, a, existing), e.rightSide(block, a, counting)
		noNull := float32(max(0, 1-nulls.at(null)))
		for h := range out {
			out[h] *= noNull
		}
		out[null] = float32(max(0, 1-e.sum(&rows, b.Root)))
	}
	return message
}

// finding returns the mode that gives the chance of a match. With at most one, that is their number.
func finding(b *plan.Block) mode {
	if b.Lookup {
		return counting
	}
	return existing
}

func (e *Evaluator) leftMessage(block, a int, m mode) product {
	b := &e.p.Blocks[block]
	found := e.blockProduct(block, a, finding(b)|matching)
	rows := e.blockProduct(block, a, m)
	if m&existing == 0 {
		rows.scale *= e.b.Blocks[block].Growth
	}
	message := start(len(rows.data))
	out, _ := e.rewrite(&message)
	message.scale = max(1, rows.scale)
	message.bound = rows.bound + 1
	chances := e.chances(&found)
	kernel.Scale(out, rows.data, float32(rows.scale/message.scale))
	kernel.Scale(chances, chances, float32(1/message.scale))
	one := float32(1 / message.scale)
	for h, chance := range chances {
		if out[h] < chance && !e.p.FiltersAfterJoin {
			out[h] = chance
		}
		if b.Lookup {
			out[h] = min(out[h], chance)
		}
		out[h] += one - chance
	}
	e.keepInRange(&message)
	return message
}

// blockProduct returns the product of a block's right side, by region of its key,
// over the keys that the left side lets through.
func (e *Evaluator) blockProduct(block, a int, m mode) product {
	b, bound := &e.p.Blocks[block], &e.b.Blocks[block]
	if bound.LeftValues == nil {
		return e.rightSide(block, a, m)
	}
	mark := e.mark()
	e.replace(e.p.Nodes[b.Root].Filter, bound.RightValues)
	v := e.rightSide(block, a, m)
	e.undo(mark)

	given, parent := start(len(v.data)), &e.p.Nodes[b.Parent]
	e.extra[0] = *bound.LeftValues
	e.keys(&given, parent.Domain, e.extra[:1], e.counted(parent, counting))
	dst, src := e.rewrite(&v)
	for h, share := range given.data {
		dst[h] = min(src[h]/max(share, 1.0/maxBound), maxBound)
	}
	v.bound = maxBound
	return v
}

func (e *Evaluator) rightSide(block, a int, m mode) product {
	outer := e.outer
	e.outer = &e.p.Blocks[block]
	v := e.gather(e.outer.Root, a^1, m)
	e.outer = outer
	others := e.trees(block, m)
	if m&existing != 0 {
		others = min(others, 1)
	}
	v.scale = min(v.scale*others, maxRows)
	return v
}

// filterLeft turns a block's message into that of a left table of which only some rows meet the ON condition.
func (e *Evaluator) filterLeft(message *product, node, block int) {
	n, b := &e.p.Nodes[node], &e.p.Blocks[block]
	open, all := start(len(message.data)), start(len(message.data))
	if b.LeftFilter != plan.None {
		e.filter(&open, n, e.filterAt(b.LeftFilter), counting)
		if n.Filter != plan.None {
			e.filter(&all, n, e.filterAt(n.Filter), counting)
		}
	}
	shut := 1.0
	if b.Kind == algebra.Semi {
		shut = 0
	}
	was := *message
	dst, _ := e.rewrite(message)
	message.scale = max(1, was.scale)
	for r := range dst {
		share := 0.0
		if rows := all.at(r); rows > 0 {
			share = min(1, open.at(r)/rows) * e.b.Blocks[block].LeftSelectivity
		}
		dst[r] = float32((share*was.at(r) + (1-share)*shut) / message.scale)
	}
	message.bound++
}

// crossKeyless multiplies v by the message of a block that joins by no key, which is one number.
func (e *Evaluator) crossKeyless(v *product, block int, m mode) {
	b := &e.p.Blocks[block]
	if skips(b, m) {
		return
	}
	message := start(len(v.data))
	switch b.Kind {
	case algebra.Left:
		chance := e.anyKeyless(block, matching)
		matches := e.trees(block, m) * e.b.Blocks[block].Selectivity * e.b.Blocks[block].Growth
		if m&existing != 0 || b.Lookup {
			matches = min(matches, chance)
		} else if !e.p.FiltersAfterJoin {
			matches = max(matches, chance)
		}
		message.scale = matches + 1 - chance
	case algebra.Semi:
		message.scale = e.anyKeyless(block, counting)
	default:
		message.scale = 1 - e.anyKeyless(block, counting)
	}
	e.filterLeft(&message, b.Parent, block)
	e.combine(v, &message)
}

// anyKeyless returns the chance that a left row has a match in a block without a key.
func (e *Evaluator) anyKeyless(block int, m mode) float64 {
	b := &e.p.Blocks[block]
	rows := e.trees(block, m)
	if b.Lookup && b.MatchShare == 0 {
		return min(1, rows*e.b.Blocks[block].Selectivity)
	}
	if b.MatchShare == 0 {
		return anyOf(rows, e.b.Blocks[block].Selectivity)
	}
	// Only some left values are on the right at all, and those have its rows a value.
	return b.MatchShare * anyOf(b.RowsPerValue, rows*e.b.Blocks[block].Selectivity/(b.MatchShare*b.RowsPerValue))
}
