package inspect

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/glue-cardest/glue/internal/model/label"
	"github.com/glue-cardest/glue/internal/model/region"
	"github.com/glue-cardest/glue/internal/report/figures"
)

// printer aligns the tab-separated cells of adjacent lines. It keeps the white
// space within a cell, which indents the tree and may be part of a value.
type printer struct{ *tabwriter.Writer }

func (p printer) line(format string, args ...any) {
	_, _ = fmt.Fprintf(p, format+"\n", args...) // it writes to memory
}

// WriteText writes the report for a terminal.
func (r *Report) WriteText(w io.Writer) error {
	const gap = 2
	var out bytes.Buffer
	p := printer{tabwriter.NewWriter(&out, 0, 0, gap, ' ', 0)}
	p.line("%s: format version %d, %s", r.Model, r.Version, r.SizeWords())
	p.line("%s", r.Options)
	if r.Origin != nil {
		p.line("%s", r.Origin)
	}
	p.tables(r.Tables)
	p.tree(r.Tree)
	p.domains(r.Domains)
	p.found(r.Found)
	if len(r.Shapes) > 0 {
		p.line("\nMeasured shapes")
	}
	for i, sql := range r.Shapes {
		p.line("  %d\t%s", i+1, sql)
	}
	p.shares("Bytes by part", r.Bytes.Parts, r.Size)
	p.shares("Bytes by table", r.Bytes.Tables, r.Size)
	for _, t := range r.Tables {
		p.table(t)
	}
	for _, t := range r.Tables {
		p.boxes(t)
	}
	if err := p.Flush(); err != nil {
		return err
	}
	_, err := out.WriteTo(w)
	return err
}

// SizeWords gives the size of the file, and that of its plain form.
func (r *Report) SizeWords() string {
	if !r.Compressed {
		return figures.Size(r.Size) + ", not compressed"
	}
	return figures.Size(r.Size) + " compressed, " + figures.Size(r.PlainSize) + " plain"
}

func (o Options) String() string {
	words := "preset " + label.Name(o.Preset)
	if o.Budget > 0 {
		words += ", budget " + figures.Size(o.Budget)
	}
	if o.Regions > 0 {
		words += ", regions " + strconv.Itoa(o.Regions)
	}
	if o.NoDiscovery {
		words += ", no discovery"
	}
	return words + fmt.Sprintf(", alpha %g, beta %g, gamma %g, seed %d", o.Alpha, o.Beta, o.Gamma, o.Seed)
}

func short(v float32) string { return strconv.FormatFloat(float64(v), 'g', 3, 32) }

func percent(part, whole int64) string {
	return fmt.Sprintf("%.1f%%", 100*float64(part)/float64(whole))
}

func (p printer) tables(tables []*Table) {
	p.line("\nTables\n  table\trows\tregions\tleaf\tfingerprint")
	for _, t := range tables {
		p.line("  %s\t%d\t%d\t%s\t%s", t.Name, t.Rows, t.Regions, t.LeafWords(), t.Fingerprint)
	}
}

func (p printer) tree(nodes []Node) {
	p.line("\nDecomposition tree\n  node\tdependence\tcost")
	var indents []string // by depth
	for _, n := range nodes {
		branch, indent := "├─ ", "│  "
		if n.Depth == 0 {
			branch, indent = "", ""
		} else if n.second {
			branch, indent = "└─ ", "   "
		}
		branch, indents = strings.Join(indents[:n.Depth], "")+branch, append(indents[:n.Depth], indent)
		if n.Table == "" {
			p.line("  %sjoin\t%s\t%s", branch, short(n.Dependence), short(n.Cost))
		} else {
			p.line("  %s%s\t\t%s", branch, n.Table, short(n.Cost))
		}
	}
}

// Summary gives the domain's owner, keys, regions and directory.
func (d Domain) Summary() string {
	words := fmt.Sprintf("no owner, keys %d", d.Keys)
	if d.Owner != "" {
		words = fmt.Sprintf("owner %s, keys %d", d.Owner, d.Keys)
	}
	if d.Owner != "" && d.Unowned > 0 {
		words += fmt.Sprintf(" (%d dangling)", d.Unowned)
	}
	words += fmt.Sprintf(", regions %d", d.Regions)
	if d.Directory != nil {
		words += ", directory lists " + d.Directory.ListedWords()
	}
	return words
}

// MatrixWords gives the size of the link's fanout matrix.
func (l Link) MatrixWords() string {
	if l.Identity {
		return "identity"
	}
	return strconv.FormatInt(l.Cells, 10)
}

func (p printer) domains(domains []Domain) {
	for _, d := range domains {
		p.line("\nKey domain %s: %s\n  table\tkey\trows\tmatrix cells", d.Name, d.Summary())
		for _, l := range d.Links {
			p.line("  %s\t%s\t%d\t%s", l.Table, l.Key, l.Rows, l.MatrixWords())
		}
		p.splits(d.SplitsOn)
	}
}

// largestFirst leaves out the empty shares, and names the one that is no table's.
func largestFirst(shares []Share) (sorted []Share) {
	for _, s := range shares {
		s.Name = cmp.Or(s.Name, "(no table)")
		if s.Bytes > 0 {
			sorted = append(sorted, s)
		}
	}
	slices.SortStableFunc(sorted, func(a, b Share) int { return cmp.Compare(b.Bytes, a.Bytes) })
	return sorted
}

func (p printer) shares(title string, shares []Share, size int64) {
	p.line("\n%s", title)
	width := len(strconv.FormatInt(size, 10))
	for _, s := range append(largestFirst(shares), Share{Name: "total", Bytes: size}) {
		p.line("  %s\t%*d\t%6s", s.Name, width, s.Bytes, percent(s.Bytes, size))
	}
}

func (p printer) table(t *Table) {
	p.line("\nTable %s\n  column\ttype\tdistinct\tNULLs\tbuckets\tvalues listed\tplacement", t.Name)
	for _, c := range t.Columns {
		placement := c.PlacementWords()
		if c.Workload {
			placement += ", used by the workload"
		}
		p.line("  %s\t%s\t%d\t%d\t%d\t%s\t%s", c.Name, c.Type, c.Distinct, c.Nulls, c.Buckets, c.ListedWords(), placement)
	}
	if t.Identity != nil {
		p.line("  on the server: OID %d, as it was before transaction %d", t.Identity.OID, t.Identity.NextXID)
	}
	if len(t.Omitted) > 0 {
		p.line("  not modelled: %s", strings.Join(t.Omitted, ", "))
	}
	p.splits(t.SplitsOn)
}

func (p printer) splits(features []region.Feature) {
	if len(features) > 0 {
		p.line("\n  splits\ton\tcolumn")
	}
	for _, f := range features {
		kind := "visible"
		if f.Hidden {
			kind = "hidden"
		}
		p.line("  %d\t%s\t%s", f.Splits, kind, f.Name)
	}
}

func (p printer) boxes(t *Table) {
	if len(t.Boxes) > 0 {
		p.line("\nRegions of %s\n  region\trows\tconditions", t.Name)
	}
	for i, b := range t.Boxes {
		texts := []string{"every row"}
		for at, c := range b.Conditions {
			texts = append(texts[:at], c.Text)
		}
		p.line("  %d\t%d\t%s", i, b.Rows, strings.Join(texts, "\n\t\t"))
	}
}
