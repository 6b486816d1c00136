// Package sqltree parses SQL with PostgreSQL's parser, and reads the parts of
// its trees that mean the same in every statement: names, operators and types.
package sqltree

import (
	"errors"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"github.com/pganalyze/pg_query_go/v6/parser"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/glue-cardest/glue/internal/sql/sqlfile"
	"github.com/glue-cardest/glue/schema"
)

// Parse screens sql and then parses it. With an error it returns the line in sql.
func Parse(sql string) (statements []*pg.RawStmt, line int, err error) {
	return parse(sql, sqlfile.Check)
}

// ParseQuery is Parse under the tighter limits of one query.
func ParseQuery(sql string) (statements []*pg.RawStmt, line int, err error) {
	return parse(sql, sqlfile.CheckQuery)
}

func parse(sql string, check func(string) error) (statements []*pg.RawStmt, line int, err error) {
	if refusal, ok := errors.AsType[*sqlfile.Error](check(sql)); ok {
		return nil, refusal.Line, refusal
	}
	tree, err := pg.Parse(sql)
	if err == nil {
		return tree.GetStmts(), 0, nil
	}
	line = 1
	if syntax, ok := errors.AsType[*parser.Error](err); ok {
		characters := []rune(sql) // the position counts these, from 1
		before := characters[:min(max(syntax.Cursorpos-1, 0), len(characters))]
		line += strings.Count(string(before), "\n")
	}
	return nil, line, err
}

// Text returns an expression as SQL.
func Text(expression *pg.Node) (string, error) {
	tree, err := pg.Parse("SELECT 1") // the deparser takes only a whole statement, stamped with its own version
	if err != nil {
		return "", err
	}
	tree.GetStmts()[0].GetStmt().GetSelectStmt().GetTargetList()[0].GetResTarget().Val = expression
	sql, err := pg.Deparse(tree)
	return strings.TrimPrefix(sql, "SELECT "), err
}

// Operator returns the comparison that an operator's name stands for.
func Operator(name []*pg.Node) (schema.Op, bool) {
	for op := schema.Equal; op <= schema.GreaterOrEqual; op++ {
		if op.String() == LastWord(name) {
			return op, true
		}
	}
	return 0, false
}

// Children returns the nearest nodes below a node, in the order of its fields.
// Reflection spares a case for each of the dozens of kinds of expression.
func Children(node *pg.Node) []*pg.Node {
	m := node.ProtoReflect()
	kind := m.WhichOneof(m.Descriptor().Oneofs().Get(0))
	if kind == nil {
		return nil
	}
	return appendNodes(nil, m.Get(kind).Message())
}

func appendNodes(found []*pg.Node, m protoreflect.Message) []*pg.Node {
	if node, ok := m.Interface().(*pg.Node); ok {
		return append(found, node)
	}
	fields := m.Descriptor().Fields()
	for i := range fields.Len() {
		switch field := fields.Get(i); {
		case field.Message() == nil || !m.Has(field):
		case field.IsList():
			list := m.Get(field).List()
			for j := range list.Len() {
				found = appendNodes(found, list.Get(j).Message())
			}
		default:
			found = appendNodes(found, m.Get(field).Message())
		}
	}
	return found
}

// Type returns the model of a built-in type, under the name that the parser gives
// it or one that other systems' DDL uses.
func Type(name string) (schema.Type, bool) {
	switch name {
	case "int2", "int4", "int8", "oid", "smallserial", "serial", "bigserial", "serial2", "serial4", "serial8", "tinyint", "mediumint":
		return schema.Integer, true
	case "numeric", "float4", "float8", "double":
		return schema.Decimal, true
	case "bool":
		return schema.Boolean, true
	case "date":
		return schema.Date, true
	case "timestamp", "timestamptz", "datetime":
		return schema.Timestamp, true
	case "text", "varchar", "bpchar", "char", "name", "uuid", "nvarchar", "string":
		return schema.Text, true
	}
	return 0, false
}
