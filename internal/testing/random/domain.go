package random

import (
	"math"
	"time"

	"github.com/glue-cardest/glue/internal/testing/oracle"
	"github.com/glue-cardest/glue/schema"
)

var (
	allTypes = []schema.Type{schema.Integer, schema.Decimal, schema.Boolean, schema.Date, schema.Timestamp, schema.Text}
	keyTypes = []schema.Type{schema.Integer, schema.Integer, schema.Integer, schema.Text, schema.Text, schema.Decimal, schema.Date, schema.Timestamp}

	// letters are those of text: some sort otherwise in a locale, or need escaping in CSV, SQL or LIKE.
	letters = [][]string{{"a", "b", "c"}, {"a", "B", "é"}, {"x", "'", `"`, ",", " "}, {"k", "%", "_", `\`}}
)

// domain is the values that some columns draw from. They are numbered, and the
// rows use numbers below size.
type domain struct {
	typ  schema.Type
	size int

	first, stride int64
	letters       []string
	infinite      bool // whether the lowest decimals are NaN and the infinities instead
}

func (d dice) domain(typ schema.Type, size int) *domain {
	m := &domain{typ: typ, size: size, first: pick[int64](d, 0, 1, -7), stride: pick[int64](d, 1, 1, 2, 37), letters: pick(d, letters...)}
	if typ == schema.Integer && d.chance(0.1) {
		m.first = 1 << 53 // past which a float64 skips integers
	}
	if typ == schema.Boolean {
		m.size = 2
	}
	m.infinite = d.chance(0.2)
	return m
}

// value returns the value numbered i. Except among booleans, no two numbers from 0 up share one.
func (m *domain) value(i int) oracle.Value { return m.near(i, 0) }

// near is value, moved by a few of the type's steps, often to one that no row has.
func (m *domain) near(i, steps int) oracle.Value {
	n := m.first + int64(i)*m.stride + int64(steps)
	switch m.typ {
	case schema.Integer:
		return oracle.Int(n)
	case schema.Decimal:
		if special := []float64{math.NaN(), math.Inf(1), math.Inf(-1)}; m.infinite && i >= 0 && i < len(special) {
			return oracle.Decimal(special[i])
		}
		return oracle.Decimal(float64(n) / 10)
	case schema.Boolean:
		return oracle.Bool(i%2 != 0)
	case schema.Date:
		return oracle.Date(time.Unix(0, 0).UTC().AddDate(0, 0, int(n)))
	case schema.Timestamp:
		return oracle.Timestamp(time.Date(2020, 2, 28, 0, 0, 0, 0, time.UTC).Add(time.Duration(n) * (5*time.Hour + time.Millisecond)))
	default:
		return oracle.Text(m.word(i*int(min(m.stride, 2)) + steps))
	}
}

// word returns the i-th string, counting from the empty one and the shorter first,
// so that many are prefixes of others.
func (m *domain) word(i int) string {
	if i <= 0 {
		return ""
	}
	return m.word((i-1)/len(m.letters)) + m.letters[(i-1)%len(m.letters)]
}
