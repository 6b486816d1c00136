// Package ddl implements package schema/ddl, and also gives the compiler the layout of each table's rows.
package ddl

import (
	"errors"
	"fmt"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/schema"
)

// Parse returns the schema that sql declares, and notes on what was left out.
func Parse(sql string) (*schema.Schema, []string, error) {
	r, err := parse(sql)
	if err != nil {
		return nil, nil, err
	}
	return &r.schema, r.notes, nil
}

func parse(sql string) (*reader, error) {
	sql, err := plainText(sql)
	if err != nil {
		return nil, err
	}
	statements, line, err := sqltree.Parse(sql)
	if err != nil {
		return nil, fmt.Errorf("line %d: %w", line, err)
	}
	r := &reader{declared: map[[2]string]bool{}, ignored: map[[2]string]bool{}, attached: attachedPartitions(statements)}
	if r.script, err = scan(sql); err != nil {
		return nil, err
	}
	for _, statement := range statements {
		if err := r.read(statement); err != nil {
			return nil, err
		}
	}
	if len(r.schema.Tables) == 0 {
		return nil, errors.New("the schema has no CREATE TABLE statement")
	}
	if err := r.resolveKeys(); err != nil {
		return nil, err
	}
	r.restoreSpelling()
	return r, r.schema.Validate()
}

// reader builds a schema. Until restoreSpelling, names are as the parser gives them.
type reader struct {
	script
	schema   schema.Schema
	drafts   []draft // parallel to schema.Tables
	keys     []declaredKey
	types    []userType
	attached map[[2]string]bool // the tables that become partitions
	declared map[[2]string]bool // by identity
	ignored  map[[2]string]bool // partitions and the like, whose keys are no error
	notes    []string
}

// draft is what the reader must remember about a table.
type draft struct {
	name    *pg.RangeVar
	columns []*pg.ColumnDef // the omitted ones too
	order   []string        // their final names
	primary []string        // nil where there is no primary key
	notNull bool            // some column is declared so
}

func (r *reader) notef(location int32, format string, args ...any) {
	r.notes = append(r.notes, r.errorf(location, format, args...).Error())
}

func (r *reader) read(statement *pg.RawStmt) error {
	switch s := statement.GetStmt().GetNode().(type) {
	case *pg.Node_CreateStmt:
		return r.createTable(s.CreateStmt)
	case *pg.Node_AlterTableStmt:
		return r.alterTable(s.AlterTableStmt)
	case *pg.Node_IndexStmt:
		r.createIndex(s.IndexStmt)
	case *pg.Node_CreateEnumStmt:
		r.declareType(s.CreateEnumStmt.GetTypeName(), schema.Text, true)
	case *pg.Node_CreateDomainStmt:
		t, _, ok := r.columnType(s.CreateDomainStmt.GetTypeName())
		r.declareType(s.CreateDomainStmt.GetDomainname(), t, ok)
	case *pg.Node_CreateForeignTableStmt:
		r.ignore(s.CreateForeignTableStmt.GetBaseStmt().GetRelation(), "it is a foreign table")
	case *pg.Node_CreateTableAsStmt:
		r.ignore(s.CreateTableAsStmt.GetInto().GetRel(), "a query defines its columns")
	case *pg.Node_RenameStmt:
		r.notef(statement.GetStmtLocation(), "RENAME is ignored")
	}
	return nil
}

func (r *reader) ignore(name *pg.RangeVar, reason string) {
	r.ignored[identity(name)] = true
	r.notef(name.GetLocation(), "table %q is left out: %s", displayName(name), reason)
}

func (r *reader) createTable(s *pg.CreateStmt) error {
	name := s.GetRelation()
	switch exists := r.declared[identity(name)]; {
	case exists && s.GetIfNotExists():
		return nil
	case exists:
		return r.errorf(name.GetLocation(), "table %q is declared twice", displayName(name))
	case s.GetPartbound() != nil || r.attached[identity(name)]:
		r.ignore(name, "it is a partition, whose rows belong to its parent")
		return nil
	case s.GetOfTypename() != nil:
		r.ignore(name, "a type defines its columns")
		return nil
	case len(r.drafts) == schema.MaxTables:
		return r.errorf(name.GetLocation(), "the schema has too many tables; the limit is %d", schema.MaxTables)
	}
	table := len(r.drafts)
	r.declared[identity(name)] = true
	r.drafts = append(r.drafts, draft{name: name})
	r.schema.Tables = append(r.schema.Tables, schema.Table{Namespace: name.GetSchemaname(), Name: name.GetRelname()})
	for _, element := range slices.Concat(s.GetInhRelations(), s.GetTableElts()) {
		var err error
		switch e := element.GetNode().(type) {
		case *pg.Node_RangeVar:
			err = r.copyColumns(table, e.RangeVar)
		case *pg.Node_TableLikeClause:
			err = r.copyColumns(table, e.TableLikeClause.GetRelation())
		case *pg.Node_ColumnDef:
			err = r.declareColumn(table, e.ColumnDef, len(s.GetInhRelations()) > 0)
		case *pg.Node_Constraint:
			r.addConstraint(name, e.Constraint, "")
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// copyColumns serves INHERITS and LIKE. It copies no keys.
func (r *reader) copyColumns(table int, from *pg.RangeVar) error {
	original, err := findTable(r.schema.Tables, from)
	if err != nil {
		return r.errorf(from.GetLocation(), "%w", err)
	}
	for _, column := range r.drafts[original].columns {
		r.addColumn(table, column)
	}
	return r.checkWidth(table)
}

// checkWidth stops early, since each new column is compared with all before it.
func (r *reader) checkWidth(table int) error {
	if d := &r.drafts[table]; len(d.columns) > schema.MaxColumns {
		return r.errorf(d.name.GetLocation(), "table %q has too many columns; the limit is %d", displayName(d.name), schema.MaxColumns)
	}
	return nil
}

func (r *reader) declareColumn(table int, column *pg.ColumnDef, mayExist bool) error {
	added := r.addColumn(table, column)
	if !added && !mayExist {
		return r.errorf(column.GetLocation(), "column %q is declared twice", column.GetColname())
	}
	for _, constraint := range column.GetConstraints() {
		if constraint.GetConstraint().GetContype() == pg.ConstrType_CONSTR_NOTNULL {
			r.drafts[table].notNull = true
		}
		r.addConstraint(r.drafts[table].name, constraint.GetConstraint(), column.GetColname())
	}
	return r.checkWidth(table)
}

// addColumn reports false if the table already has a column of that name.
func (r *reader) addColumn(table int, column *pg.ColumnDef) bool {
	d, t, name := &r.drafts[table], &r.schema.Tables[table], column.GetColname()
	if slices.ContainsFunc(d.columns, func(c *pg.ColumnDef) bool { return c.GetColname() == name }) {
		return false
	}
	d.columns = append(d.columns, column)
	if model, typeName, ok := r.columnType(column.GetTypeName()); ok {
		t.Columns = append(t.Columns, schema.Column{Name: name, Type: model})
	} else {
		t.Omitted = append(t.Omitted, name)
		r.notef(column.GetLocation(), "column %q of table %q is left out: type %s cannot be modelled",
			r.spelling(name, column.GetLocation(), 0), t.QualifiedName(), typeName)
	}
	return true
}

func (r *reader) alterTable(s *pg.AlterTableStmt) error {
	name := s.GetRelation()
	for _, node := range s.GetCmds() {
		switch command := node.GetAlterTableCmd(); command.GetSubtype() {
		case pg.AlterTableType_AT_AddConstraint:
			r.addConstraint(name, command.GetDef().GetConstraint(), "")
		case pg.AlterTableType_AT_AddColumn:
			if err := r.appendColumn(s, command); err != nil {
				return err
			}
		case pg.AlterTableType_AT_DropColumn, pg.AlterTableType_AT_AlterColumnType:
			r.notef(name.GetLocation(), "the change to column %q of table %q is ignored", command.GetName(), displayName(name))
		default:
		}
	}
	return nil
}

func (r *reader) appendColumn(s *pg.AlterTableStmt, command *pg.AlterTableCmd) error {
	name := s.GetRelation()
	switch table, err := findTable(r.schema.Tables, name); {
	case err == nil:
		return r.declareColumn(table, command.GetDef().GetColumnDef(), command.GetMissingOk())
	case s.GetMissingOk() || r.ignored[identity(name)]:
		return nil
	default:
		return r.errorf(name.GetLocation(), "%w", err)
	}
}
