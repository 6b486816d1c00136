package protocol

import "math"

const (
	// maxColumns is the most columns of a survey, each of which a u16 names.
	maxColumns = math.MaxUint16
	// maxSampled bounds a survey's pages and its rows, each of which costs some estimates.
	maxSampled = 1024
)

// Wanted asks for a survey of some columns of a request's table.
type Wanted struct {
	Table int
	// Since is the first transaction whose rows the model cannot have, if it was read from this database.
	Since   uint64
	Columns []string
}

// Survey is what a table is now.
type Survey struct {
	Table
	// System, Database and OID tell it from every other table. Each is 0 if it is not known.
	System        uint64
	Database, OID uint32
	Columns       []SurveyedColumn

	// Next is the first transaction that has not begun.
	Next uint64
	// Pages is how many the table has, or Unstated. Sampled are some of them, evenly
	// spread, and Examples some rows of those.
	Pages    float64
	Sampled  []Page
	Examples [][]Field
}

// SurveyedColumn is a column with the planner's statistics.
type SurveyedColumn struct {
	Name   string
	Number int // in the catalog; 0 if the table has no such column
	// Analyses has one for each part of the table, such as a partition, that has statistics.
	Analyses []Analysis
}

// Analysis is a column's distribution in one part of a table. A share is of that part's rows.
type Analysis struct {
	Transaction   uint64
	Rows, Sampled float64
	Nulls         float64
	Frequent      []Share
	// Rarest is the greatest share of a value that is not in Frequent.
	Rarest float64
	// Bounds ascend. Each has the share of the other values from the one before to itself.
	Bounds []Share
}

// Share is a value and a share of rows.
type Share struct {
	Value Value
	Share float64
}

// Page counts a page's rows, and those of them that were written from Wanted.Since on.
type Page struct{ Rows, Newer int }

// Field is a row's value in one of a survey's columns.
type Field struct {
	Column int
	Value  Value
}

// DecodeSurvey reads the body of a survey frame.
func DecodeSurvey(body []byte) (*Survey, error) {
	d := &decoder{rest: string(body)}
	s := &Survey{Table: d.table()}
	s.Stamp, s.System, s.Database, s.OID = d.unsigned(8), d.unsigned(8), uint32(d.unsigned(4)), uint32(d.unsigned(4))
	s.Columns = readList(d, nil, maxColumns, "columns", func(d *decoder) SurveyedColumn {
		return SurveyedColumn{d.text(), d.u16(), readList(d, nil, maxItems, "analyses", (*decoder).analysis)}
	})
	s.Next, s.Pages = d.unsigned(8), d.rows()
	s.Sampled = readList(d, nil, maxSampled, "pages", func(d *decoder) Page {
		p := Page{d.u16(), d.u16()}
		d.require(p.Newer <= p.Rows, "a page has more newer rows than rows")
		return p
	})
	s.Examples = readList(d, nil, maxSampled, "rows", func(d *decoder) []Field {
		return readList(d, nil, len(s.Columns), "fields in a row", func(d *decoder) Field {
			f := Field{d.u16(), d.value()}
			d.require(f.Column < len(s.Columns), "a field is of a column that the survey lacks")
			return f
		})
	})
	return s, d.finish()
}

func (d *decoder) analysis() Analysis {
	shares := func() []Share {
		return readList(d, nil, maxItems, "values", func(d *decoder) Share { return Share{d.value(), d.share()} })
	}
	a := Analysis{d.unsigned(8), d.rows(), d.rows(), d.share(), shares(), d.share(), shares()}
	d.require(a.Sampled >= 0 && a.Sampled <= a.Rows, "an analysis sampled more rows than there are")
	return a
}

func (d *decoder) share() float64 {
	share := d.f64()
	d.require(share >= 0 && share <= 1, "a share is not from 0 to 1")
	return share
}

func (d *decoder) wanted() Wanted {
	return Wanted{d.u8(), d.unsigned(8), readList(d, nil, maxColumns, "columns", (*decoder).text)}
}

// Append appends the survey's frame.
func (s *Survey) Append(dst []byte) []byte {
	return appendFrame(dst, Header{Version, SurveyFrame}, func(e *encoder) {
		e.table(s.Table)
		e.u64(s.Stamp)
		e.u64(s.System)
		e.u32(int(s.Database))
		e.u32(int(s.OID))
		appendList(e, s.Columns, func(e *encoder, c SurveyedColumn) {
			e.text(c.Name)
			e.u16(c.Number)
			appendList(e, c.Analyses, (*encoder).analysis)
		})
		e.u64(s.Next)
		e.f64(s.Pages)
		appendList(e, s.Sampled, func(e *encoder, p Page) {
			e.u16(p.Rows)
			e.u16(p.Newer)
		})
		appendList(e, s.Examples, func(e *encoder, row []Field) { appendList(e, row, (*encoder).field) })
	})
}

func (e *encoder) field(f Field) {
	e.u16(f.Column)
	e.value(f.Value)
}

func (e *encoder) analysis(a Analysis) {
	e.u64(a.Transaction)
	e.f64(a.Rows)
	e.f64(a.Sampled)
	e.f64(a.Nulls)
	appendList(e, a.Frequent, (*encoder).share)
	e.f64(a.Rarest)
	appendList(e, a.Bounds, (*encoder).share)
}

func (e *encoder) share(s Share) {
	e.value(s.Value)
	e.f64(s.Share)
}

func (e *encoder) wanted(w Wanted) {
	e.u8(w.Table)
	e.u64(w.Since)
	appendList(e, w.Columns, (*encoder).text)
}
