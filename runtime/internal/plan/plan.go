// Package plan turns a query into what the model can price: trees of tables and
// hubs, with filters on their nodes.
//
// A plan depends on the query's form, and on which of its constants are equal, and is read-only once it is built.
// Build simplifies the outer joins, closes the equalities, covers them with key
// domains, and decides where each filter is priced. It reuses its memory.
package plan

import (
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/schema"
)

// None stands for no node, edge, filter or block.
const None = -1

// Plan is a forest of tables and hubs. A query has one, or with FULL joins a sum of several.
type Plan struct {
	Query       *logic.Query
	Nodes       []Node
	Arcs        []Arc   // arcs 2i and 2i+1 are the two directions of one edge
	Blocks      []Block // block 0 is the query itself
	Trees       []Tree
	Filters     []Filter
	Conjuncts   []Conjunct
	Factors     []Factor
	Residuals   []Residual
	Guesses     []Guess
	Disjunctive []int // the tables whose filters have an OR over a column that a hub prices
	Groups      []Group
	LeftKeys    []TableKey             // of the blocks
	NodeOf      [algebra.MaxRels]int16 // each table's node

	// Grouped means that the plan's result is its groups, not its rows.
	Grouped bool
	// Determinant is the table whose row fixes those of all the groups' tables, or None.
	Determinant int
	// FiltersAfterJoin means that something is filtered after an outer join.
	FiltersAfterJoin bool
	// Extrapolate means that values past those in the artifact are expected.
	Extrapolate bool
	// CompositeKeys means that a table has a unique key of several columns.
	CompositeKeys bool
	// Resized means that a table has grown or shrunk.
	Resized bool

	flattened bool // a FULL join was taken for a LEFT join
}

// Node is an occurrence of a table, or a hub.
type Node struct {
	Table   *catalog.Table  // nil for a hub
	Domain  *catalog.Domain // nil for a table
	Regions *catalog.Regions
	Rels    algebra.Rels // several, where they are bound to be the same row
	Block   int          // None for a hub that only serves a block with a LeftFilter
	Tree    int
	// KeepsNull is set on a hub that joins nothing, and is only there to price a
	// filter or to hold an outer join. Rows with a NULL key pass through it.
	KeepsNull bool

	FirstArc, Degree int
	// Filter is the node's filter. AfterJoin is applied after the outer join that the
	// node is on the nullable side of, so it has no say in which rows find a match.
	Filter, AfterJoin int
	// Overlapping is the link, if any, whose presence at a hub a Factor accounts for.
	Overlapping *catalog.Link
	// HasFactors means that a Factor or a Block may scale the node's vector.
	HasFactors bool
}

// Arc leads from a node to a neighbour.
type Arc struct {
	To, Next int
	Link     *catalog.Link // between a table and a hub
	// Block is set between two hubs, the second being that block's Root; or, with
	// Link, on the way to a hub that holds only that block, which has a LeftFilter.
	Block int
}

// Block is the right side of an outer, semi or anti join.
type Block struct {
	Kind algebra.JoinKind
	Rels algebra.Rels
	// Parent is the node that its message goes to: the hub of the same domain as
	// Root, or a table where the join has no key and Root is None.
	Parent, Root int
	LeftKey      *catalog.Link // the left side's key
	// Plan.LeftKeys from FirstKey up to EndKey has that, and then the keys of Parent
	// that take its place in a sub-plan without its table.
	FirstKey, EndKey int
	RightTable       int  // the table node that the join's other conditions scale
	AfterJoin        bool // it filters the result of an enclosing outer join
	LeftFilter       int  // the filter of the ON conditions on the left table
	Empty            bool // the join matches nothing
	Lookup           bool // unique keys let it match a left row at most once
	// With an equality that has no domain, MatchShare is the share of left rows whose
	// value is on the right, and RowsPerValue the right's rows a value.
	MatchShare, RowsPerValue float64
}

// TableKey is a key of one of the query's tables.
type TableKey struct {
	Rel  int
	Link *catalog.Link
}

// Tree is a connected part of a block, other than the one with its Root.
type Tree struct {
	Block int
	First int // any of its nodes
}

// Filter is the conjuncts on one node.
type Filter struct {
	Node          int
	FirstConjunct int
	Rels          algebra.Rels // whose conjuncts they are
}

// Conjunct is one of a filter's conditions.
type Conjunct struct {
	Cond   int // None for IS NOT NULL
	Column *catalog.Column
	Rel    int
	Joined bool // the column is in an equality, so it is not NULL
	// Implied means that an equal column prices it. Here it only rules out the parts of an OR.
	Implied bool
	Next    int
}

// Factor is a measured shape's correction to a table's regions.
type Factor struct {
	Node   int
	Vector []float32
	Scale  float64
}

// Site is a column, and the node at which it is priced.
type Site struct {
	logic.Col
	Node int
}

// Group is something that a query's groups differ in: a column, or with a nil
// Column the rows or the keys of a node.
type Group struct {
	Site
	Table int // the node of the table that it belongs to
}

// Residual is a comparison of two columns that no key domain covers.
type Residual struct {
	A, B     Site
	Op       schema.Op
	Cycle    bool // an equality of two keys of one domain
	Measured bool
	Interval // if there is one, A is its value and B its low end
}

// Guess is a condition that is priced as one number, not by region.
type Guess struct {
	Cond   int // None for the equality of A and B
	A, B   logic.Col
	Block  int
	OnLeft bool // it is on the left side of its join
	// Varies means that it holds where a column has several values among the rows of the block's key.
	Varies   bool
	Interval // if there is one, A is its value and B its low end
}

// HubOf returns the hub that a table's node has on a link, or None.
func (p *Plan) HubOf(node int, link *catalog.Link) int {
	for a := p.Nodes[node].FirstArc; a != None; a = p.Arcs[a].Next {
		if arc := &p.Arcs[a]; arc.Link == link && arc.Block == None {
			return arc.To
		}
	}
	return None
}
