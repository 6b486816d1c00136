package constant

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

// Apply returns "a operator b": + - * / % of numbers, || of text, a date plus or
// minus days, and the days between two dates.
func Apply(a Value, operator string, b Value) (Value, error) {
	switch operator {
	case "+", "-", "*", "/", "%", "||":
	default:
		return a, ErrNotFolded
	}
	switch {
	case !a.Valid || !b.Valid:
		return Value{}, nil
	case operator == "||":
		a, _ = a.Cast(schema.Text) // every constant has a text
		b, _ = b.Cast(schema.Text)
		return Text(a.Text + b.Text), nil
	case a.Type == schema.Integer && b.Type == schema.Date && operator == "+":
		return b.addDays(a.Int64())
	case a.Type == schema.Date && b.Type == schema.Integer && operator == "+":
		return a.addDays(b.Int64())
	case a.Type == schema.Date && b.Type == schema.Integer && operator == "-":
		return a.addDays(-b.Int64())
	case a.Type == schema.Date && b.Type == schema.Date && operator == "-":
		return arithmetic(Int(a.Int64()), operator, Int(b.Int64()))
	case min(a.Type, b.Type) > schema.Decimal:
		return a, ErrNotFolded
	}
	a, b, err := unify(a, b)
	if err != nil {
		return a, ErrNotFolded
	}
	return arithmetic(a, operator, b)
}

// arithmetic computes exactly, as SQL's numeric does: 0.06 - 0.01 is 0.05.
func arithmetic(a Value, operator string, b Value) (Value, error) {
	x, finiteX := new(big.Rat).SetString(a.String())
	y, finiteY := new(big.Rat).SetString(b.String())
	switch {
	case !finiteX || !finiteY:
		return a, ErrNotFolded
	case operator == "+":
		x.Add(x, y)
	case operator == "-":
		x.Sub(x, y)
	case operator == "*":
		x.Mul(x, y)
	case y.Sign() == 0:
		return a, errors.New("division by zero")
	case operator == "/":
		x.Quo(x, y)
	default:
		times := new(big.Rat).SetInt(truncate(new(big.Rat).Quo(x, y)))
		x.Sub(x, times.Mul(times, y))
	}
	if a.Type == schema.Decimal {
		f, _ := x.Float64()
		return decimal(f), nil
	}
	whole := truncate(x)
	if !whole.IsInt64() {
		return a, fmt.Errorf("%s is out of range for %s", whole, a.Type)
	}
	return Int(whole.Int64()), nil
}

func truncate(r *big.Rat) *big.Int { return new(big.Int).Quo(r.Num(), r.Denom()) }

func (v Value) addDays(days int64) (Value, error) {
	if !near(v.Int64(), maxDays) || !near(days, maxDays) {
		return v, ErrNotFolded
	}
	return keyed(schema.Date, value.IntKey(v.Int64()+days)), nil
}

func near(v, limit int64) bool { return -limit <= v && v <= limit }
