package distinct

import "math"

// Trials returns how many independent rows a key's rows are worth, given how alike they are, from 0
// to 1. It is the beta-binomial law's chance of any success, for a rare one; and so also how
// many values the rows have, if each new one repeats another's with that likelihood.
func Trials(rows, alike float64) float64 {
	if alike <= 0 || rows <= 1 {
		return rows
	}
	spread := (1 - alike) / alike
	return 1 + spread*math.Log((spread+rows-0.5)/(spread+0.5))
}
