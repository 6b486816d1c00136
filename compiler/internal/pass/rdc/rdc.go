// Package rdc computes the randomized dependence coefficient of two columns:
// the largest canonical correlation between random sine features of their
// ranks. It is near 0 for independent columns and near 1 when one is a smooth
// function of the other, monotone or not.
//
// The costly steps concern one column only, so NewBasis does them once and
// leaves Score a few dot products. Results depend on the values, the seeds and
// kernel.Path, and never on scheduling.
package rdc

import (
	"math"

	"github.com/glue-cardest/glue/internal/model/kernel"
)

// Score returns the dependence, in [0, 1], of two columns of the same rows.
// It is 0 if either is constant.
func Score(a, b *Basis) float64 {
	if a.rows != b.rows {
		panic("rdc: the columns differ in length")
	}
	// The canonical correlations of orthonormal bases are the singular values
	// of their cross product.
	var cross square
	for i, x := range a.vectors[:a.rank] {
		for j, y := range b.vectors[:b.rank] {
			cross[i][j] = kernel.Dot(x, y)
		}
	}
	gram := cross.timesTranspose(1)
	return min(1, math.Sqrt(gram.largestEigenvalue()))
}

// Noise returns about the 99th percentile of Score for independent continuous
// columns of n rows. A lower score is no evidence of dependence.
func Noise(n int) float64 {
	// Under independence, -(n-lost)*log(1-Score²) hardly varies with n. Both
	// constants are fitted to a simulation with five features.
	const percentile, lost = 26.6, 8.3
	if float64(n) <= lost {
		return 1
	}
	return math.Sqrt(-math.Expm1(-percentile / (float64(n) - lost)))
}

type square [features][features]float64

// timesTranspose returns scale * m * mᵀ.
func (m *square) timesTranspose(scale float64) (product square) {
	for i := range m {
		for j := range i + 1 {
			var sum float64
			for k := range features {
				sum += m[i][k] * m[j][k]
			}
			product[i][j], product[j][i] = scale*sum, scale*sum
		}
	}
	return product
}

func (m *square) trace() (sum float64) {
	for i := range m {
		sum += m[i][i]
	}
	return sum
}

// largestEigenvalue squares a positive semi-definite matrix until only its
// leading direction is left. Unlike a general solver it allocates nothing,
// and unlike power iteration it has no start vector to be unlucky with.
func (m *square) largestEigenvalue() float64 {
	const (
		squarings = 20   // the power 2^20 is right to 1e-6 however close the eigenvalues
		settled   = 1e-8 // what other directions may still weigh: less than float32 rounding
	)
	power, trace := *m, m.trace()
	if trace == 0 {
		return 0
	}
	for range squarings {
		power = power.timesTranspose(1 / (trace * trace))
		trace = power.trace()
		if trace > 1-settled {
			break
		}
	}
	var sum float64
	for i := range m {
		for j := range features {
			sum += m[i][j] * power[i][j]
		}
	}
	return sum / trace
}
