// Package promises holds today's code to what each release gave its users: the
// exported API, the answers of its server, and its flags, JSON fields and settings.
// testdata has a folder for each release, which "make promises" records.
package promises

import (
	"math"

	"github.com/glue-cardest/glue/internal/report/figures"
)

// tolerance is in the logarithm of a q-error. A method that is better on the
// whole may be a little worse on one query.
const tolerance = 0.02

// Agrees reports whether an estimate is as near the truth as a release's was, or nearly so.
func Agrees(estimate, released, truth float64) bool {
	return math.Log(figures.QError(estimate, truth)/figures.QError(released, truth)) <= tolerance
}
