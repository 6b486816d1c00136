package source

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/read/delimited"
	"github.com/glue-cardest/glue/compiler/internal/read/spelling"
	"github.com/glue-cardest/glue/schema"
)

// maxWords is how many values that can only be text show that a column is meant
// to be. Fewer may be slips, or a row of units or totals.
const maxWords = 20

// evidence is what a column's values say of its type.
type evidence struct {
	fits          fits
	words, values int   // how many can only be text, and how many not
	firstWord     error // says where it is
	firstLine     int   // of its chunk
}

func noEvidence(columns int) []evidence { return slices.Repeat([]evidence{{fits: anything}}, columns) }

func (e *evidence) merge(other evidence) {
	e.fits, e.words, e.values = e.fits&other.fits, e.words+other.words, e.values+other.values
	if other.firstWord != nil && (e.firstWord == nil || other.firstLine < e.firstLine) {
		e.firstWord, e.firstLine = other.firstWord, other.firstLine
	}
}

// describeText takes the names from the first part, and the types from all rows.
func (f *Folder) describeText(ctx context.Context, table *schema.Table, parts []part) error {
	var columns []evidence
	var expected *delimited.Expected
	for _, p := range parts {
		if p.kind == parquetKind {
			return fmt.Errorf("%s: the other parts of its table are text; give the types with --schema", p.path)
		}
		file, err := delimited.Sniff(ctx, p.path, expected, f.options.Options)
		if err != nil {
			return err
		}
		if len(file.Names) == 0 {
			continue
		}
		if expected == nil {
			expected, columns = &delimited.Expected{Names: file.Names, Width: len(file.Names)}, noEvidence(len(file.Names))
			for _, name := range file.Names {
				table.Columns = append(table.Columns, schema.Column{Name: name})
			}
			if err := checkColumns(table, p.path); err != nil {
				return err
			}
		}
		fieldOf, err := f.locateFields(file, table, nil)
		if err != nil {
			return fmt.Errorf("%s: %w", p.path, err)
		}
		if err := newFields(file, &f.options).gather(ctx, columns, fieldOf); err != nil {
			return err
		}
	}
	comma := f.decimalComma(columns)
	for i, c := range columns {
		table.Columns[i].Type = c.fits.best(comma)
		if 0 < c.words && c.words < maxWords && c.values > 2*c.words {
			f.warnf("%v makes the column text, though most of its values are not", c.firstWord)
		}
	}
	return nil
}

// gather adds the evidence of a file's rows to each column's.
func (p *fields) gather(ctx context.Context, columns []evidence, fieldOf []int) error {
	shares := make(chan []evidence, runtime.GOMAXPROCS(0))
	err := p.file.Scan(ctx, cap(shares), func() func(*delimited.Rows) error {
		own := noEvidence(len(columns))
		shares <- own
		return func(rows *delimited.Rows) error {
			for rows.Next() {
				for i, position := range fieldOf {
					if own[i].words < maxWords {
						p.weigh(&own[i], rows, position)
					}
				}
			}
			return nil
		}
	})
	close(shares)
	for share := range shares {
		for i := range columns {
			columns[i].merge(share[i])
		}
	}
	return err
}

func (p *fields) weigh(e *evidence, rows *delimited.Rows, position int) {
	text := rows.Fields[position].Text
	ways := p.fitsOf(text)
	e.fits &= ways
	switch ways {
	case anything:
	case 0:
		e.words++
		if e.words == 1 {
			e.firstWord, e.firstLine = rows.ErrorAt(position, fmt.Errorf("%.*q", delimited.MaxQuoted, text)), rows.FirstLine()
		}
	default:
		e.values++
	}
}

// decimalComma reports whether some column needs a decimal comma, and none a point.
func (f *Folder) decimalComma(columns []evidence) bool {
	if f.options.DecimalMark != "" {
		return f.options.DecimalMark == spelling.Comma
	}
	needs := func(way fits) bool {
		return slices.ContainsFunc(columns, func(c evidence) bool { return c.fits&(pointDecimal|commaDecimal) == way })
	}
	return needs(commaDecimal) && !needs(pointDecimal)
}
