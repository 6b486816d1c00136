package divide

import (
	"math"

	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/internal/model/kernel"
)

// MaxSample bounds a sample: its ranks take 16 bits.
const MaxSample = math.MaxUint16

// Sample is the weighted items that a division is learned on.
type Sample struct {
	Items   []uint32
	Weights []float32 // they add up to about 1

	columns []column
	targets [][]float32 // by target and item
}

// column is a feature over a sample.
type column struct {
	ranks []uint16 // by item, among the distinct codes
	codes []uint32 // by rank
}

// Draw samples about size items, each with a chance in proportion to its weight,
// and reweighs them to stand for the rest. With nil weights all count alike.
func Draw(items int, weights []float32, size int) *Sample {
	weight := func(i int) float64 {
		if weights == nil {
			return 1
		}
		return float64(weights[i])
	}
	total := 0.0
	for i := range items {
		total += weight(i)
	}
	s, credit := &Sample{}, 0.5
	for i := 0; i < items && len(s.Items) < MaxSample; i++ {
		chance := 1.0
		if items > size {
			chance = min(1, weight(i)*float64(size)/total)
		}
		// Rows come in the order of their hashes, so even steps are a random sample.
		credit += chance
		if credit >= 1 {
			credit--
			s.Items, s.Weights = append(s.Items, uint32(i)), append(s.Weights, float32(weight(i)/total/chance))
		}
	}
	return s
}

// AddFeature adds a feature to split on, and returns its code for each item.
func (s *Sample) AddFeature(v feature.Values) []uint32 {
	codes, order := make([]uint32, len(s.Items)), make([]uint64, len(s.Items))
	for i, item := range s.Items {
		codes[i] = v.At(item)
		order[i] = uint64(codes[i])<<32 | uint64(i)
	}
	order = sortByCode(order)
	c := column{ranks: make([]uint16, len(s.Items))}
	for i, x := range order {
		if i == 0 || x>>32 != order[i-1]>>32 {
			c.codes = append(c.codes, uint32(x>>32))
		}
		c.ranks[uint32(x)] = uint16(len(c.codes) - 1)
	}
	s.columns = append(s.columns, c)
	return codes
}

// sortByCode sorts words stably by their upper halves, a byte at a time.
func sortByCode(words []uint64) []uint64 {
	var used uint64
	for _, word := range words {
		used |= word
	}
	spare := make([]uint64, len(words))
	for shift := 32; shift < 64 && used>>shift != 0; shift += 8 {
		var next [257]int
		for _, word := range words {
			next[int(byte(word>>shift))+1]++
		}
		for digit := range 256 {
			next[digit+1] += next[digit]
		}
		for _, word := range words {
			spare[next[byte(word>>shift)]] = word
			next[byte(word>>shift)]++
		}
		words, spare = spare, words
	}
	return words
}

// nullGap sets NULL apart from the least value: nearly every filter on a column tells the two apart.
const nullGap = 0.25

// Quantiles returns each item's place, from 0 to 1 by weight, in the column added last.
func (s *Sample) Quantiles() []float32 {
	c := s.columns[len(s.columns)-1]
	below := make([]float64, len(c.codes)+1)
	for i, rank := range c.ranks {
		below[int(rank)+1] += float64(s.Weights[i])
	}
	for rank := range c.codes {
		below[rank+1] += below[rank]
	}
	places := make([]float32, len(c.ranks))
	for i, rank := range c.ranks {
		places[i] = float32((below[rank] + below[int(rank)+1]) / 2 / below[len(c.codes)])
		if c.codes[rank] == 0 {
			places[i] -= nullGap
		}
	}
	return places
}

// AddTarget adds a number for each item, which is to vary little with the others within regions.
func (s *Sample) AddTarget(values []float32, weight float32) {
	scale := float32(math.Sqrt(float64(weight)))
	for i := range values {
		values[i] *= scale
	}
	s.targets = append(s.targets, values)
}

// rows returns the targets item by item, and the length of one item's.
func (s *Sample) rows() ([]float32, int) {
	width := kernel.Pad(len(s.targets))
	rows := kernel.Make(len(s.Items) * width)
	for t, values := range s.targets {
		for i, v := range values {
			rows[i*width+t] = v
		}
	}
	return rows, width
}
