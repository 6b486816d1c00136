// Package distinct counts the combinations that columns' values form. The
// compiler measures how far two columns are from the count for independent ones,
// and the runtime applies that to a query's rows.
package distinct

import (
	"math"

	"github.com/glue-cardest/glue/internal/model/kernel"
)

// classes is the number of frequencies that a Profile tells apart, two to a doubling.
const classes = 96

// Profile is a column's values by the number of rows that each has.
type Profile struct {
	values, rows [classes]float64
}

// Add adds some values that share some rows evenly.
func (p *Profile) Add(values, rows float64) {
	if !(values > 0) {
		return
	}
	if !(rows > values) {
		rows = values
	}
	// The exponent of the square is twice the logarithm.
	const mantissa, bias = 52, 1023
	each := rows / values
	class := min(math.Float64bits(each*each)>>mantissa-bias, classes-1)
	p.values[class] += values
	p.rows[class] += rows
}

// Values returns the number of values.
func (p *Profile) Values() float64 { return total(&p.values) }

func total(counts *[classes]float64) (sum float64) {
	for _, n := range counts {
		sum += n
	}
	return sum
}

// Pairs returns the profile of two columns' pairs over the same rows. With an
// independence of 1 the columns are independent, and with 0 one determines the other.
func Pairs(a, b *Profile, independence float64) Profile {
	if a.Values() < b.Values() {
		a, b = b, a
	}
	var free Profile
	var met [classes]float32
	used := make([]uint8, 0, classes)
	for i, values := range a.values {
		if values > 0 {
			used = append(used, uint8(i))
		}
	}
	rows := total(&b.rows)
	for j, others := range b.values {
		if others == 0 {
			continue
		}
		share := min(1, b.rows[j]/others/rows)
		hazard := min(-math.Log1p(-share), kernel.Sure)
		for k, i := range used {
			met[k] = float32(min(hazard*a.rows[i]/a.values[i], kernel.Sure))
		}
		kernel.Chance(met[:kernel.Pad(len(used))], met[:])
		for k, i := range used {
			free.Add(a.values[i]*others*float64(met[k]), a.rows[i]*others*share)
		}
	}
	if free.Values() <= a.Values() {
		return *a
	}
	var out Profile
	kept := math.Pow(a.Values()/free.Values(), 1-independence)
	for i, values := range free.values {
		out.Add(values*kept, free.rows[i])
	}
	return out
}

// Independence returns what Pairs must be given to arrive at a number of pairs.
func Independence(a, b *Profile, pairs float64) float64 {
	free := Pairs(a, b, 1)
	least := max(a.Values(), b.Values())
	if !(free.Values() > least*1.001) {
		return 1
	}
	return min(max(math.Log(pairs/least)/math.Log(free.Values()/least), 0), 1)
}

// Stretch spreads another number of rows over the same values. Each keeps one,
// and the rest go where the rows beyond the first were.
func (p *Profile) Stretch(rows float64) {
	was, values := *p, p.Values()
	spare, had := max(0, rows-values), total(&p.rows)-values
	*p = Profile{}
	for i, n := range was.values {
		share := n / values
		if had > 1e-6*values {
			share = (was.rows[i] - n) / had
		}
		p.Add(n, n+spare*share)
	}
}
