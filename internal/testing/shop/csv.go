package shop

import (
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"time"
)

// files is the CSV files of the tables. The first error sticks.
type files struct {
	categories, products, customers, orders, items, reviews file

	opened []*file
	rows   int64
	err    error
}

// file is a CSV file, with the lines that are yet to be written to it. No value
// of the shop needs quotes.
type file struct {
	*os.File
	pending line
}

func createFiles(dir string) (*files, error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, err
	}
	out := new(files)
	for _, table := range []struct {
		file         *file
		name, header string
	}{
		{&out.categories, "categories", "id,name,department"},
		{&out.products, "products", "id,category_id,price,in_stock"},
		{&out.customers, "customers", "id,country,tier,age,joined"},
		{&out.orders, "orders", "id,customer_id,status,express,placed"},
		{&out.items, "items", "order_id,product_id,quantity,discount"},
		{&out.reviews, "reviews", "customer_id,product_id,stars,written"},
	} {
		f, err := os.Create(filepath.Join(dir, table.name+".csv"))
		if err != nil {
			return nil, errors.Join(err, out.close())
		}
		*table.file = file{f, line(table.header + "\n")}
		out.opened = append(out.opened, table.file)
	}
	return out, nil
}

func (out *files) writeCatalogue(products []product) {
	for i, c := range categories {
		out.end(&out.categories, out.categories.pending.int(int64(i+1)).text(c.name).text(c.department))
	}
	for _, p := range products {
		out.end(&out.products, out.products.pending.int(int64(p.id)).int(int64(p.category)).money(p.cents).bool(p.inStock))
	}
}

func (out *files) writeCustomer(c *customer) {
	out.end(&out.customers, out.customers.pending.int(c.id).text(c.country).text(c.tier).nonZero(c.age).time(c.joined, time.DateOnly))
	for _, o := range c.orders {
		out.end(&out.orders, out.orders.pending.int(o.id).int(c.id).text(o.status).bool(o.express).time(o.placed, time.DateTime))
		for _, it := range o.items {
			out.end(&out.items, out.items.pending.int(o.id).int(int64(it.product.id)).int(int64(it.quantity)).nonZero(it.discount))
		}
	}
	for _, r := range c.reviews {
		out.end(&out.reviews, out.reviews.pending.int(c.id).int(int64(r.product.id)).int(int64(r.stars)).time(r.written, time.DateTime))
	}
}

// end takes a file's pending text with one more row's fields, and ends that row.
func (out *files) end(f *file, text line) {
	const bufferBytes = 1 << 18
	text[len(text)-1] = '\n'
	out.rows++
	f.pending = text
	if len(text) >= bufferBytes {
		out.flush(f)
	}
}

func (out *files) flush(f *file) {
	if out.err == nil {
		_, out.err = f.Write(f.pending)
	}
	f.pending = f.pending[:0]
}

func (out *files) close() error {
	for _, f := range out.opened {
		out.flush(f)
		out.err = errors.Join(out.err, f.Close())
	}
	return out.err
}

// line is CSV text. Each method appends a field and a comma.
type line []byte

func (l line) text(s string) line { return append(append(l, s...), ',') }

func (l line) bool(b bool) line { return l.text(strconv.FormatBool(b)) }

func (l line) int(n int64) line { return append(strconv.AppendInt(l, n, 10), ',') }

// nonZero writes 0 as NULL.
func (l line) nonZero(n int) line {
	if n == 0 {
		return l.text("")
	}
	return l.int(int64(n))
}

func (l line) money(cents int) line {
	return append(strconv.AppendFloat(l, float64(cents)/100, 'f', 2, 64), ',')
}

func (l line) time(seconds int64, layout string) line {
	return append(time.Unix(seconds, 0).UTC().AppendFormat(l, layout), ',')
}
