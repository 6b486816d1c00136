package leaf

import (
	"errors"
	"math"
	"math/bits"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/model/kernel"
)

const (
	// MaxSampleBuckets bounds a sampled column's buckets: they are coded in 16 bits.
	MaxSampleBuckets = math.MaxUint16
	// MaxSampleRows bounds a sample; scanning more would take milliseconds.
	MaxSampleRows = 1 << 20
	// scannedPieces is the most pieces of a cover that get a vector scan each;
	// past it, looking every row up is quicker.
	scannedPieces = 48
)

// sample is coded rows in region order.
type sample struct {
	sizes    []uint32 // of the regions
	counts   []uint32 // of their sampled rows
	rows     int
	regionOf []uint16 // by row
	whole    bool
}

func newSample(r *fbs.RelationT) (*sample, error) {
	if len(r.Sampled) != len(r.Sizes) {
		return nil, errors.New("the sample's regions are not the table's")
	}
	s := &sample{sizes: r.Sizes, counts: r.Sampled, whole: true}
	for i, n := range r.Sampled {
		if n > r.Sizes[i] || n > uint32(MaxSampleRows-s.rows) {
			return nil, errors.New("the sample is too large")
		}
		s.rows += int(n)
		s.whole = s.whole && n == r.Sizes[i]
	}
	return s, nil
}

// words returns the length of a mask of rows, with room to look one row past the last.
func (s *sample) words() int { return s.rows/64 + 1 }

func (s *sample) decode(stream []byte, buckets int) ([]uint16, error) {
	if buckets > MaxSampleBuckets || len(stream) < s.rows {
		return nil, cells.ErrMalformed
	}
	in := cells.Reader{Data: stream}
	codes := make([]uint16, s.words()*64)
	for i := range codes {
		code := uint64(MaxSampleBuckets) // padding matches no bucket
		if i < s.rows {
			code = in.Next()
			if code >= uint64(buckets) {
				return nil, cells.ErrMalformed
			}
		}
		codes[i] = uint16(code)
	}
	if !in.Done() {
		return nil, cells.ErrMalformed
	}
	return codes, nil
}

func (s *sample) regions() []uint16 {
	regionOf := make([]uint16, 0, s.rows)
	for r, n := range s.counts {
		for range n {
			regionOf = append(regionOf, uint16(r))
		}
	}
	return regionOf
}

func (s *sample) tally(codes []uint16, buckets int) *cells.Matrix {
	return cells.Tally(codes[:s.rows], buckets, s.regions(), len(s.counts))
}

func (s *Scratch) mask(i, words int) []uint64 {
	if len(s.masks[i]) < words {
		s.masks[i] = make([]uint64, words)
	}
	clear(s.masks[i][:words])
	return s.masks[i][:words]
}

func (s *sample) apply(dst, src []float32, terms []Term, scratch *Scratch) {
	passed, partial := s.scan(terms, scratch)
	shares := scratch.vector(1, len(dst))
	clear(shares)
	s.count(shares, passed, partial, terms)
	if s.whole {
		kernel.Mul(shares, shares, terms[0].Column.Inverse())
	} else {
		s.smooth(shares, terms, scratch)
	}
	kernel.Mul(dst, src, shares)
}

// scan returns the rows whose buckets all terms touch, and those in a bucket
// that some term covers only in part.
func (s *sample) scan(terms []Term, scratch *Scratch) (passed, partial []uint64) {
	passed, partial = scratch.mask(0, s.words()), scratch.mask(1, s.words())
	for i, t := range terms {
		touched, codes := passed, t.Column.codes
		if i > 0 {
			touched = scratch.mask(2, s.words())
		}
		if len(t.Cover) > scannedPieces {
			lookUp(touched, partial, t)
		} else {
			for j := 0; j < len(t.Cover); {
				lo, hi := t.Cover[j].Lo, t.Cover[j].Lo
				for ; j < len(t.Cover) && t.Cover[j].Lo == hi; j++ {
					hi = t.Cover[j].Hi
					if t.Cover[j].Share < 1 {
						kernel.MaskRange(partial, codes, uint16(hi-1), uint16(hi-1))
					}
				}
				kernel.MaskRange(touched, codes, uint16(lo), uint16(hi-1))
			}
		}
		if i > 0 {
			kernel.MaskAnd(passed, touched)
		}
	}
	passed[s.rows/64] &= 1<<(s.rows%64) - 1 // whatever the padding's codes are
	return passed, partial
}

func lookUp(touched, partial []uint64, t Term) {
	for row, code := range t.Column.codes {
		if share := t.Cover.Share(uint32(code)); share > 0 {
			touched[row/64] |= 1 << (row % 64)
			if share < 1 {
				partial[row/64] |= 1 << (row % 64)
			}
		}
	}
}

// count sets hits to the expected number of each region's sampled rows that pass.
func (s *sample) count(hits []float32, passed, partial []uint64, terms []Term) {
	// A row takes about as long as a region does below.
	rows := 0
	for _, word := range passed {
		rows += bits.OnesCount64(word)
	}
	if rows <= len(s.counts) {
		for row, region := range s.passing(passed) {
			hits[region] += shareOf(row, partial, terms)
		}
		return
	}
	for w := range passed {
		partial[w] &= passed[w]
		passed[w] &^= partial[w]
	}
	for row, region := range s.passing(partial) {
		hits[region] += partOf(row, terms)
	}
	running, total := partial, uint64(0)
	for w, word := range passed {
		running[w] = total
		total += uint64(bits.OnesCount64(word))
	}
	at, before := uint32(0), 0
	for r, n := range s.counts {
		at += n
		upTo := int(running[at/64]) + bits.OnesCount64(passed[at/64]&(1<<(at%64)-1))
		hits[r] += float32(upTo - before)
		before = upTo
	}
}

// smooth turns the hits of a partial sample into selectivities. The histograms'
// product counts as one more sampled row, so a region without a hit is not taken
// for empty, and no region exceeds what any one term lets through.
func (s *sample) smooth(hits []float32, terms []Term, scratch *Scratch) {
	prior, one := scratch.vector(2, len(hits)), scratch.vector(0, len(hits))
	for i, t := range terms {
		t.Column.Shares(one, t.Cover)
		if i == 0 {
			copy(prior, one)
		} else {
			kernel.Mul(prior, prior, one)
		}
	}
	for r, n := range s.counts {
		if n == s.sizes[r] {
			hits[r] /= float32(max(n, 1))
		} else {
			hits[r] = (hits[r] + prior[r]) / float32(n+1)
		}
	}
	for _, t := range terms {
		t.Column.Shares(one, t.Cover)
		for r := range s.counts {
			if one[r] < hits[r] {
				hits[r] = one[r]
			}
		}
	}
}
