package explain

import (
	"cmp"
	"slices"

	"github.com/glue-cardest/glue/internal/model/region"
	"github.com/glue-cardest/glue/runtime/internal/bind"
)

// maxRegions is how many regions of each table are named.
const maxRegions = 3

// Contribution is a region's part in the join.
type Contribution struct {
	Table   string
	Region  int
	Rows    float64
	Share   float64
	Visible []string
	Hidden  []string
}

// Contributions returns the regions that most rows of the join come from, for each
// table that has several and is on no join's nullable or subquery side.
func (x *Explainer) Contributions(divide func(table int) (*region.Division, error)) []Contribution {
	var out []Contribution
	for rel, shares := range x.shares() {
		if len(shares) < 2 {
			continue
		}
		table := x.query.Rels[rel].Table
		division, err := divide(table.Index)
		if err != nil {
			x.err = err
			break
		}
		for _, r := range largest(shares) {
			c := Contribution{Table: x.tableText(rel), Region: r, Rows: float64(table.Counts[r]), Share: shares[r]}
			for _, side := range division.Box(r) {
				if side.Hidden {
					c.Hidden = append(c.Hidden, side.Text)
				} else {
					c.Visible = append(c.Visible, side.Text)
				}
			}
			out = append(out, c)
		}
	}
	return out
}

// shares returns, by table and region, the share of the join's rows that it takes part in.
func (x *Explainer) shares() [][]float64 {
	shares := make([][]float64, len(x.query.Rels))
	total := x.estimate(x.query, x.query.All(), x.extrapolates())
	if len(x.part.Terms) > 0 && total > 0 { // the regions are those of the join, with its OR as one number
		total = x.eval.Estimate(&bind.Set{Bindings: x.partBound.Bindings})
	}
	for i := 0; i < len(x.part.Plans) && total > 0; i++ {
		p, weight := &x.part.Plans[i], x.eval.Estimate(&bind.Set{Bindings: x.partBound.Bindings[i : i+1]})/total
		for rel := range shares {
			node := int(p.NodeOf[rel])
			if p.Nodes[node].Block != 0 || i > 0 && shares[rel] == nil {
				continue
			}
			rows := x.eval.Contributions(&x.partBound.Bindings[i], node)
			if i == 0 {
				shares[rel] = make([]float64, len(rows))
			}
			addShares(shares[rel], rows, weight)
		}
	}
	return shares
}

// addShares divides a weight among regions by their rows.
func addShares(shares, rows []float64, weight float64) {
	sum := 0.0
	for _, n := range rows {
		sum += n
	}
	for r, n := range rows {
		if n > 0 {
			shares[r] += weight * n / sum
		}
	}
}

// largest returns the regions with the greatest shares, leaving out those with none.
func largest(shares []float64) (regions []int) {
	for r, share := range shares {
		if share > 0 {
			regions = append(regions, r)
		}
	}
	slices.SortStableFunc(regions, func(a, b int) int { return cmp.Compare(shares[b], shares[a]) })
	return regions[:min(len(regions), maxRegions)]
}
