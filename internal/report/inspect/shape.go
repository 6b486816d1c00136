package inspect

import (
	"fmt"
	"strings"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/internal/model/label"
	"github.com/glue-cardest/glue/schema"
)

func (r *reader) readShapes() error {
	for i, s := range r.model.Shapes {
		sql, ok := r.shapeSQL(s)
		if !ok {
			return corrupt("shape %d is malformed", i+1)
		}
		r.Shapes = append(r.Shapes, sql)
	}
	return nil
}

// shapeSQL calls a shape's tables a, b, c and so on.
func (r *reader) shapeSQL(s *fbs.ShapeT) (string, bool) {
	if len(s.Relations) > coding.MaxShapeTables || len(s.Comparisons) == 0 {
		return "", false
	}
	var from, where []string
	var columns [][]*fbs.ColumnT
	for i, t := range s.Relations {
		if uint64(t.Relation) >= uint64(len(r.Tables)) {
			return "", false
		}
		from = append(from, fmt.Sprintf("%s %c", r.Tables[t.Relation].Name, 'a'+i))
		columns = append(columns, r.model.Relations[t.Relation].Columns)
	}
	name := func(rel, column uint32) string {
		if uint64(rel) >= uint64(len(columns)) || uint64(column) >= uint64(len(columns[rel])) {
			return ""
		}
		return fmt.Sprintf("%c.%s", 'a'+rel, label.Name(columns[rel][column].Name))
	}
	for _, c := range s.Comparisons {
		left, op, right := name(c.LeftRel, c.LeftColumn), schema.Op(c.Op), name(c.RightRel, c.RightColumn)
		if left == "" || right == "" || op > schema.GreaterOrEqual {
			return "", false
		}
		where = append(where, left+" "+op.String()+" "+right)
	}
	return "SELECT COUNT(*) FROM " + strings.Join(from, ", ") + " WHERE " + strings.Join(where, " AND "), true
}
