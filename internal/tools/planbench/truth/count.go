package truth

import (
	"errors"
	"fmt"
	"maps"
	"math/bits"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/serve/protocol"
)

// maxTables keeps a walk over all subsets short.
const maxTables = 16

// relation is one of a request's tables.
type relation struct {
	*table
	passing []int32 // the rows that its filters keep
}

// class is columns that are equal: one of each of some tables, by the table's index.
type class map[int]string

// query is a request that is being counted.
type query struct {
	db        *Database
	relations []relation
	classes   []class
}

// Answer counts the wanted sub-plans, or all. It leaves out one that has a cycle
// or is not connected.
func (db *Database) Answer(request *protocol.Request, reply *protocol.Reply) error {
	if len(request.Joins) > 0 || len(request.Tables) > maxTables {
		return fmt.Errorf("only inner joins of up to %d tables are counted", maxTables)
	}
	q := &query{db: db}
	for i := range request.Tables {
		if err := q.addRelation(request, i); err != nil {
			return err
		}
	}
	for _, columns := range request.Classes {
		if err := q.addClass(columns); err != nil {
			return err
		}
	}
	for tables := algebra.Rels(1); tables <= request.All(); tables++ {
		if len(request.Want) > 0 && !slices.Contains(request.Want, tables) {
			continue
		}
		if steps, root, ok := q.order(tables); ok {
			reply.Subplans = append(reply.Subplans, protocol.Subplan{Tables: tables, Rows: q.count(steps, root)})
		}
	}
	return nil
}

func (q *query) addRelation(request *protocol.Request, index int) error {
	r := relation{table: q.db.tables[strings.ToLower(request.Tables[index].Name)]}
	if r.table == nil {
		return fmt.Errorf("unknown table %q", request.Tables[index].Name)
	}
	filter := protocol.Cond{Kind: protocol.And}
	for _, c := range request.Clauses {
		if c.Tables.Count() > 1 {
			return errors.New("only equalities between tables are counted")
		} else if c.Tables.Has(index) {
			filter.Operands = append(filter.Operands, c.Cond)
		}
	}
	verdicts, err := r.test(filter)
	for row, v := range verdicts {
		if v == yes {
			r.passing = append(r.passing, int32(row))
		}
	}
	q.relations = append(q.relations, r)
	return err
}

// addClass merges a class with those that share a column. Where a table has two
// columns in it, the planner has also sent their equality as a filter.
func (q *query) addClass(columns []protocol.Column) error {
	merged := class{}
	for _, c := range columns {
		if _, err := q.relations[c.Table].column(c.Name); err != nil {
			return err
		}
		merged[c.Table] = strings.ToLower(c.Name)
		if i := slices.IndexFunc(q.classes, func(old class) bool { return old[c.Table] == merged[c.Table] }); i >= 0 {
			maps.Copy(merged, q.classes[i])
			q.classes = slices.Delete(q.classes, i, i+1)
		}
	}
	q.classes = append(q.classes, merged)
	return nil
}

// step sums a table's rows by a key, and hands the sums to another table with that key.
type step struct {
	from, to       int
	fromKey, toKey []string
}

// order returns steps that fold a set of tables into one, if the joins form a tree.
func (q *query) order(tables algebra.Rels) (steps []step, root int, ok bool) {
	for tables.Count() > 1 {
		s, ok := q.leaf(tables)
		if !ok {
			return nil, 0, false
		}
		steps, tables = append(steps, s), tables&^(1<<s.from)
	}
	return steps, bits.TrailingZeros64(uint64(tables)), true
}

// leaf finds a table whose joins with the rest of a set are all with one other table.
func (q *query) leaf(tables algebra.Rels) (step, bool) {
	for from := range q.relations {
		for to := range q.relations {
			if from == to || !tables.Has(from) || !tables.Has(to) {
				continue
			}
			s := step{from: from, to: to}
			for _, c := range q.classes {
				if c[from] != "" && c.meets(tables&^(1<<from)) {
					s.fromKey, s.toKey = append(s.fromKey, c[from]), append(s.toKey, c[to])
				}
			}
			if len(s.toKey) > 0 && !slices.Contains(s.toKey, "") {
				return s, true
			}
		}
	}
	return step{}, false
}

func (c class) meets(tables algebra.Rels) bool {
	for table := range c {
		if tables.Has(table) {
			return true
		}
	}
	return false
}

func (q *query) count(steps []step, root int) (rows float64) {
	weights := make([][]float64, len(q.relations)) // of each passing row: its matches so far
	weightsOf := func(i int) []float64 {
		if weights[i] == nil {
			weights[i] = slices.Repeat([]float64{1}, len(q.relations[i].passing))
		}
		return weights[i]
	}
	for _, s := range steps {
		from, to := q.relations[s.from], q.relations[s.to]
		fromKeys, toKeys := q.db.keys(from.table, s.fromKey), q.db.keys(to.table, s.toKey)
		sums := make([]float64, len(q.db.numbers[len(s.fromKey)])+1)
		for i, weight := range weightsOf(s.from) {
			sums[fromKeys[from.passing[i]]] += weight
		}
		sums[0] = 0 // NULL matches nothing
		for i := range weightsOf(s.to) {
			weights[s.to][i] *= sums[toKeys[to.passing[i]]]
		}
	}
	for _, weight := range weightsOf(root) {
		rows += weight
	}
	return rows
}
