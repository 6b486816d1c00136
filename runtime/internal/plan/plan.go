// Package plan turns a query into what the model can price: trees of tables and
// hubs, with filters on their nodes.
//
// Build does the part that depends on the query's form alone. It simplifies the
// outer joins, closes the equalities, covers them with key domains, and decides
// where each filter is priced. Bind then looks the values up. Both reuse their
// memory.
package plan

import (
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/catalog"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/schema"
)

// None stands for no node, edge, filter or block.
const None = -1

// Plan is a forest of tables and hubs. A query has one, or with FULL joins a sum of several.
type Plan struct {
	Query     *logic.Query
	Nodes     []Node
	Arcs      []Arc   // arcs 2i and 2i+1 are the two directions of one edge
	Blocks    []Block // block 0 is the query itself
	Trees     []Tree
	Filters   []Filter
	Atoms     []Atom
	Factors   []Factor
	Residuals []Residual
	Guesses   []Guess
	Pins      []Pin
	Branching []int // the tables whose filters have an OR over a column that a hub prices
	Groups    []Group
	NodeOf    [algebra.MaxRels]int16 // each table's node

	// Grouped means that the plan's result is its groups, not its rows.
	Grouped bool
	// Finest is the table whose row fixes those of all the groups' tables, or None.
	Finest int
	// Having is the share of the groups that are kept.
	Having float64
	// Posted means that something is filtered after an outer join.
	Posted bool
	// Separable means that every connected sub-plan is a subtree of this plan.
	Separable bool
	// Extrapolate means that values past those in the artifact are expected.
	Extrapolate bool

	store
	pinnable  bool // a table has a unique key of several columns
	resized   bool // a table has grown or shrunk
	flattened bool // a FULL join was taken for a LEFT join
}

// Node is an occurrence of a table, or a hub.
type Node struct {
	Table   *catalog.Table  // nil for a hub
	Domain  *catalog.Domain // nil for a table
	Regions *catalog.Regions
	Rels    algebra.Rels // several, where they are bound to be the same row
	Block   int          // None for a hub behind a gate
	Tree    int
	// KeepsNull is set on a hub that joins nothing, and is only there to price a
	// filter or to hold an outer join. Rows with a NULL key pass through it.
	KeepsNull bool

	FirstArc, Degree int
	// On is the node's filter. Post is applied after the outer join that the node
	// is on the nullable side of, so it has no say in which rows find a match.
	On, Post int
	// Mask, if set, multiplies the node's vector while a cycle is being closed.
	Mask []float32
	// Met is the link, if any, whose presence at a hub a Factor accounts for.
	Met *catalog.Link
	// Adorned means that a Factor, a Pin or a Block may apply to the node.
	Adorned bool
}

// Arc leads from a node to a neighbour.
type Arc struct {
	To, Next int
	Link     *catalog.Link // between a table and a hub
	// Block is set between two hubs, the second being that block's Root; or, with
	// Link, on the way to a hub that holds only that block, which has a gate.
	Block int
}

// Block is the right side of an outer, semi or anti join.
type Block struct {
	Kind algebra.JoinKind
	Rels algebra.Rels
	// Parent is the node that its message goes to: the hub of the same domain as
	// Root, or a table where the join has no key and Root is None.
	Parent, Root int
	Viewer       *catalog.Link // the left side's key
	Joined       int           // the table node that the join's other conditions thin
	Post         bool          // it filters the result of an enclosing outer join
	Gate         int           // the filter of the ON conditions on the left table
	Never        bool          // the join matches nothing
	// With an equality that has no domain, Reach is the share of left rows whose
	// value is on the right, and Repeats the right's rows a value.
	Reach, Repeats float64

	// Set by Bind: the shares that the Guesses let through, the filter on the key
	// that the left side already has, and the Root's filter among those keys.
	Thin, GateShare float64
	Given           *Constraint
	Among           Bound
	Growth          float64 // of its rows since the build
}

// Tree is a connected part of a block, other than the one with its Root.
type Tree struct {
	Block int
	First int // any of its nodes
	Root  int // where Bind finds it quickest to start
}

// Atom is a conjunct that a filter prices.
type Atom struct {
	Cond   int // None for IS NOT NULL
	Column *catalog.Column
	Rel    int
	Joined bool // the column is in an equality, so it is not NULL
	// Elsewhere means that an equal column prices it. Here it only rules out the parts of an OR.
	Elsewhere bool
	Next      int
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

// Pin bounds the rows of a table whose filters give values for all columns of a unique key.
type Pin struct {
	Node int
	Box  // those filters
	Most float64
}

// Residual is a comparison of two columns that no key domain covers.
type Residual struct {
	A, B     Site
	Op       schema.Op
	Cycle    bool // an equality of two keys of one domain
	Measured bool
}

// Guess is a condition that is priced as one number, not by region.
type Guess struct {
	Cond  int // None for the equality of A and B
	A, B  logic.Col
	Block int
	Gate  bool // it is on the left side of its join
}

func (p *Plan) reset(q *logic.Query, extrapolate bool) {
	p.Query, p.Extrapolate, p.Separable, p.flattened, p.Posted = q, extrapolate, true, false, false
	p.Nodes, p.Arcs, p.Blocks, p.Trees = p.Nodes[:0], p.Arcs[:0], p.Blocks[:0], p.Trees[:0]
	p.Filters, p.Atoms, p.Factors = p.Filters[:0], p.Atoms[:0], p.Factors[:0]
	p.Residuals, p.Guesses, p.Groups, p.Branching = p.Residuals[:0], p.Guesses[:0], p.Groups[:0], p.Branching[:0]
}

func (p *Plan) addNode(n Node) int {
	n.FirstArc, n.On, n.Post, n.Tree = None, None, None, None
	p.Nodes = append(p.Nodes, n)
	return len(p.Nodes) - 1
}

func (p *Plan) addHub(d *catalog.Domain, block int, keepsNull bool) int {
	return p.addNode(Node{Domain: d, Regions: &d.Regions, Block: block, KeepsNull: keepsNull})
}

func (p *Plan) connect(a, b int, link *catalog.Link, block int) {
	for _, ends := range [2][2]int{{a, b}, {b, a}} {
		from := &p.Nodes[ends[0]]
		p.Arcs = append(p.Arcs, Arc{To: ends[1], Next: from.FirstArc, Link: link, Block: block})
		from.FirstArc = len(p.Arcs) - 1
		from.Degree++
	}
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

// ensureHub is HubOf, but adds a hub that keeps NULL where there is none.
func (p *Plan) ensureHub(node int, link *catalog.Link) int {
	hub := p.HubOf(node, link)
	if hub == None {
		hub = p.addHub(link.Domain, p.Nodes[node].Block, true)
		p.connect(node, hub, link, None)
	}
	return hub
}

// site returns where a column is priced by itself.
func (p *Plan) site(c logic.Col) Site {
	node := int(p.NodeOf[c.Rel])
	if c.Column.Link != nil {
		node = p.ensureHub(node, c.Column.Link)
	}
	return Site{c, node}
}

// addAtom adds a conjunct to the filter in slot, making the filter if need be.
func (p *Plan) addAtom(slot *int, node int, a Atom) {
	f := &p.Filters[p.ensureFilter(slot, node)]
	a.Next, f.FirstAtom = f.FirstAtom, len(p.Atoms)
	f.Rels |= 1 << a.Rel
	p.Atoms = append(p.Atoms, a)
}

func (p *Plan) ensureFilter(slot *int, node int) int {
	if *slot == None {
		*slot = len(p.Filters)
		p.Filters = append(p.Filters, Filter{Node: node, FirstAtom: None})
	}
	return *slot
}

// findTrees labels the connected parts, and lists those that hang from no block's Root.
func (p *Plan) findTrees() {
	for n := range p.Nodes {
		if node := &p.Nodes[n]; node.Tree == None && node.Block != None {
			tree := len(p.Trees)
			p.Trees = append(p.Trees, Tree{Block: node.Block, First: n, Root: n})
			p.label(n, tree)
			if root := p.Blocks[node.Block].Root; root != None && p.Nodes[root].Tree == tree {
				p.Trees[tree].Block = None
			}
		}
	}
}

func (p *Plan) label(n, tree int) {
	p.Nodes[n].Tree = tree
	for a := p.Nodes[n].FirstArc; a != None; a = p.Arcs[a].Next {
		if arc := &p.Arcs[a]; arc.Block == None && p.Nodes[arc.To].Tree == None {
			p.label(arc.To, tree)
		}
	}
}
