package main

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"

	"github.com/glue-cardest/glue/internal/report/figures"
)

// evalReport is all that eval finds, for any form of output.
type evalReport struct {
	Model      string        `json:"model"`
	Estimators []accuracy    `json:"estimators"` // Glue, then the peers
	Worst      []scoredQuery `json:"worst"`
	Queries    []scoredQuery `json:"queries"`
}

// scoredQuery is Glue's answer beside the true count.
type scoredQuery struct {
	answer
	True   float64 `json:"true"`
	QError factor  `json:"q_error"`
}

// accuracy is the distribution of one estimator's q-errors.
type accuracy struct {
	Name       string   `json:"name"`
	P50        factor   `json:"p50"`
	P90        factor   `json:"p90"`
	P95        factor   `json:"p95"`
	P99        factor   `json:"p99"`
	Max        factor   `json:"max"`
	Unanswered int      `json:"unanswered"`
	QErrors    []factor `json:"q_errors"` // one for each query

	estimates []float64 // likewise
}

// factor is a q-error. It is infinite for a missing estimate, which JSON has as null.
type factor float64

func (f factor) infinite() bool { return math.IsInf(float64(f), 1) }

func (f factor) String() string {
	const digits = 4
	if f.infinite() {
		return "inf"
	}
	return figures.Significant(float64(f), digits)
}

func (f factor) MarshalJSON() ([]byte, error) {
	if f.infinite() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(f))
}

// score fills in the report from its queries' answers and true counts.
func (r *evalReport) score(peers []peer, worst uint) {
	glue := peer{name: "glue"}
	for _, q := range r.Queries {
		estimate := math.NaN()
		if q.Estimate != nil {
			estimate = *q.Estimate
		}
		glue.estimates = append(glue.estimates, estimate)
	}
	for _, p := range append([]peer{glue}, peers...) {
		r.Estimators = append(r.Estimators, r.accuracyOf(p))
	}
	for i, q := range r.Estimators[0].QErrors {
		r.Queries[i].QError = q
	}
	r.Worst = slices.Clone(r.Queries)
	slices.SortStableFunc(r.Worst, func(a, b scoredQuery) int { return cmp.Compare(b.QError, a.QError) })
	r.Worst = r.Worst[:min(worst, uint(len(r.Worst)))]
}

func (r *evalReport) accuracyOf(p peer) accuracy {
	a := accuracy{Name: p.name, estimates: p.estimates}
	qerrors := make([]float64, len(r.Queries))
	for i, q := range r.Queries {
		qerrors[i] = figures.QError(p.estimates[i], q.True)
		a.QErrors = append(a.QErrors, factor(qerrors[i]))
		if a.QErrors[i].infinite() {
			a.Unanswered++
		}
	}
	s := figures.Summarize(qerrors)
	a.P50, a.P90, a.P95, a.P99, a.Max = factor(s.P50), factor(s.P90), factor(s.P95), factor(s.P99), factor(s.Max)
	return a
}
