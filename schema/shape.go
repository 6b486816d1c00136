package schema

// Op is a comparison operator.
type Op uint8

// The comparison operators.
const (
	Equal Op = iota
	NotEqual
	Less
	LessOrEqual
	Greater
	GreaterOrEqual
)

// String returns the operator as SQL writes it.
func (o Op) String() string {
	names := [...]string{"=", "<>", "<", "<=", ">", ">="}
	if int(o) >= len(names) {
		return "?"
	}
	return names[o]
}

// Flip returns the operator that gives the same result with its operands swapped.
func (o Op) Flip() Op {
	switch o {
	case Less, LessOrEqual:
		return o + 2
	case Greater, GreaterOrEqual:
		return o - 2
	default:
		return o
	}
}

// Negate returns the operator that is true of two non-NULL values where o is false.
func (o Op) Negate() Op {
	if o <= NotEqual {
		return NotEqual - o
	}
	return Less + GreaterOrEqual - o
}

// Shape is a workload statement without its constants: which tables it joins,
// how, and which columns it filters or groups by.
type Shape struct {
	Tables      []int // indexes into Schema.Tables; a self-join repeats one
	Comparisons []Comparison
	Used        []Ref
}

// Ref names a column of one of a Shape's tables.
type Ref struct {
	Rel    int // index into Shape.Tables
	Column int
}

// Comparison is a condition between two columns.
type Comparison struct {
	Left  Ref
	Op    Op
	Right Ref
}
