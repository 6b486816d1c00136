package artifact

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/klauspost/compress/zstd"
)

// minRanked is the length from which a stream's entropy says what it is like.
// Shorter ones keep the model's order, in which neighbours are often related.
const minRanked = 256

// run is a sequence of streams alike enough to share a Huffman table.
type run struct {
	streams []*stream
	counts  byteCounts
	// literal says that the run is smaller with no search for repeats. In a
	// stream of small random numbers, matches abound and cost more than they save.
	literal bool
}

// arrange groups the streams by field into runs, with the literal runs last.
func arrange(streams []*stream, quickly bool) ([]*run, error) {
	runs := mergeAlike(sortStreams(streams))
	if err := markLiteral(runs, quickly); err != nil {
		return nil, err
	}
	var matched, literal []*run
	for _, r := range runs {
		if r.literal {
			literal = append(literal, r)
		} else {
			matched = append(matched, r)
		}
	}
	return append(matched, literal...), nil
}

// sortStreams orders the streams by field and, within one, by entropy a byte.
func sortStreams(streams []*stream) []*stream {
	density := make(map[*stream]float64)
	for _, s := range streams {
		if len(s.data) >= minRanked {
			counts := countBytes(s.data)
			density[s] = counts.entropy() / float64(len(s.data))
		}
	}
	return slices.SortedStableFunc(slices.Values(streams), func(a, b *stream) int {
		return cmp.Or(cmp.Compare(a.field.name, b.field.name), cmp.Compare(density[a], density[b]))
	})
}

// mergeAlike starts a new run wherever a table of its own pays for itself.
func mergeAlike(streams []*stream) []*run {
	var runs []*run
	for len(streams) > 0 {
		next := takeRun(streams)
		streams = streams[len(next.streams):]
		if len(runs) == 0 || !runs[len(runs)-1].absorb(next) {
			runs = append(runs, next)
		}
	}
	return runs
}

// takeRun takes the first stream, or all the short ones of a field together.
func takeRun(streams []*stream) *run {
	r := new(run)
	for i, s := range streams {
		if i > 0 && (s.field != streams[0].field || max(len(s.data), len(streams[0].data)) >= minRanked) {
			break
		}
		counts := countBytes(s.data)
		r.counts.add(&counts)
		r.streams = append(r.streams, s)
	}
	return r
}

// absorb appends next to r if one block would be smaller than two.
func (r *run) absorb(next *run) bool {
	merged := r.counts
	merged.add(&next.counts)
	if merged.blockSize() > r.counts.blockSize()+next.counts.blockSize() {
		return false
	}
	r.counts, r.streams = merged, append(r.streams, next.streams...)
	return true
}

// markLiteral codes each run both ways. The trial's matcher is a fast one, and
// sees the earlier runs as the final one will. Quickly, it tries only the start of each.
func markLiteral(runs []*run, quickly bool) error {
	const start = 8 << 10
	var matched bytes.Buffer
	trial, err := newMatcher(&matched, zstd.SpeedDefault)
	if err != nil {
		return err
	}
	var coder literalCoder
	var data, literal []byte
	for _, r := range runs {
		data = data[:0]
		for _, s := range r.streams {
			data = append(data, s.data...)
		}
		if quickly {
			data = data[:min(len(data), start)]
		}
		matched.Reset()
		if err := writeBlocks(trial, data); err != nil {
			return err
		}
		if literal, err = coder.appendBlocks(literal[:0], data); err != nil {
			return err
		}
		r.literal = len(literal) <= matched.Len()+matched.Len()/32 // matches are slow to decode, so they must earn it
	}
	return nil
}
