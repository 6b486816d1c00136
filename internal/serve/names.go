package serve

import (
	"errors"
	"strings"

	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/runtime"
)

const (
	// maxNames bounds a worker's memory of names; past it, it starts afresh.
	maxNames = 4096
	// maxNameBytes is far past any DBMS's limit. A longer name is unknown.
	maxNameBytes = 1024
)

type tableName struct{ namespace, name string }

type columnName struct {
	table runtime.Table
	name  string
}

// names remembers what names resolve to. The zero Table and Column stand for unknown.
type names struct {
	model   *runtime.Model
	tables  map[tableName]runtime.Table
	columns map[columnName]runtime.Column
	closed  bool // a look-up failed only because the model was closed
}

func (n *names) table(t protocol.Table) (runtime.Table, bool) {
	table, seen := n.tables[tableName{t.Namespace, t.Name}]
	if !seen && t.Name != "" && len(t.Namespace)+len(t.Name) <= maxNameBytes {
		var err error
		table, err = n.model.TableIn(t.Namespace, t.Name)
		n.note(err)
		n.tables[tableName{strings.Clone(t.Namespace), strings.Clone(t.Name)}] = table
	}
	return table, table != runtime.Table{}
}

func (n *names) column(table runtime.Table, name string) (runtime.Column, bool) {
	column, seen := n.columns[columnName{table, name}]
	if !seen && name != "" && len(name) <= maxNameBytes {
		var err error
		column, err = table.Column(name)
		n.note(err)
		n.columns[columnName{table, strings.Clone(name)}] = column
	}
	return column, column != runtime.Column{}
}

func (n *names) note(err error) {
	n.closed = n.closed || errors.Is(err, runtime.ErrClosed)
	if len(n.tables)+len(n.columns) >= maxNames {
		clear(n.tables)
		clear(n.columns)
	}
}
