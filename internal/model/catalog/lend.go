package catalog

// Reader runs a function on a catalog, which stays mapped meanwhile.
type Reader interface {
	Read(func(*Catalog) error) error
}

// Lender lets this module's packages reach the catalog of a public type that embeds it.
type Lender struct{ reader Reader }

// Lend returns a Lender of a reader's catalog.
func Lend(r Reader) Lender { return Lender{r} }

func (l *Lender) lent() Reader { return l.reader }

// Of returns the reader that a Lender has.
func Of(l interface{ lent() Reader }) Reader { return l.lent() }
