package sqlquery

import (
	"math"

	"github.com/glue-cardest/glue/schema"
)

// The shares of rows taken to meet a condition that the model cannot price. They
// are what PostgreSQL's planner takes when it has no statistics, so that such a
// condition counts for as much with Glue as without.
const (
	equalShare    = 0.005   // DEFAULT_EQ_SEL
	unequalShare  = 1.0 / 3 // DEFAULT_INEQ_SEL, which comes from System R
	betweenShare  = 0.005   // DEFAULT_RANGE_INEQ_SEL
	matchShare    = 0.005   // DEFAULT_MATCH_SEL
	nullShare     = 0.005   // DEFAULT_UNK_SEL
	functionShare = 1.0 / 3 // function_selectivity's, for a function that returns a boolean
	otherShare    = 0.5     // clause_selectivity's, for a clause that it does not know
	// arrayLength is estimate_array_length's guess for an array that is no constant.
	arrayLength = 10
)

func compareShare(op schema.Op) float64 {
	switch op {
	case schema.Equal:
		return equalShare
	case schema.NotEqual:
		return 1 - equalShare
	default:
		return unequalShare
	}
}

// anyShare returns the share of rows that meet one of n independent comparisons.
func anyShare(op schema.Op, n int) float64 { return 1 - math.Pow(1-compareShare(op), float64(n)) }

// operatorShare returns the share for an operator that is no comparison. ~~ is
// LIKE, ~ matches a regular expression, * ignores case and ! negates.
func operatorShare(operator string) float64 {
	switch operator {
	case "~~", "~~*", "~", "~*", "^@":
		return matchShare
	case "!~~", "!~~*", "!~", "!~*":
		return 1 - matchShare
	default:
		return otherShare
	}
}
