package pgsource

import (
	"bytes"
	"context"
	"fmt"
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/glue-cardest/glue/compiler/internal/read/source"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

const (
	// chunkSize is about how much text makes a batch. A scan holds one chunk a core.
	chunkSize = 256 << 10
	// null is how COPY's text format spells NULL.
	null = `\N`
)

// Scan streams a table of s.Schema through COPY, and decodes it on all cores.
// After a failed scan the source can only be closed.
func (s *Source) Scan(ctx context.Context, table *schema.Table, emit func(*source.Batch) error) error {
	r, ok := s.tables[tableKey(table)]
	if !ok {
		return fmt.Errorf("table %q is not in the source's schema", table.QualifiedName())
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	group, running := errgroup.WithContext(ctx)
	chunks := make(chan string)
	for range runtime.GOMAXPROCS(0) {
		group.Go(func() error { return decodeAll(chunks, table, emit) })
	}
	group.Go(func() error {
		defer close(chunks)
		w := &chunkWriter{ctx: running, chunks: chunks}
		if _, err := s.conn.PgConn().CopyTo(running, w, "COPY ("+r.query()+") TO STDOUT"); err != nil {
			return fmt.Errorf("reading table %q: %w", table.QualifiedName(), err)
		}
		return w.flush()
	})
	return explain(ctx, group.Wait())
}

// chunkWriter gathers COPY's output into chunks of whole lines.
type chunkWriter struct {
	ctx     context.Context
	chunks  chan<- string
	pending []byte
}

func (w *chunkWriter) Write(p []byte) (int, error) {
	w.pending = append(w.pending, p...)
	if len(w.pending) >= chunkSize && bytes.HasSuffix(p, []byte{'\n'}) {
		return len(p), w.flush()
	}
	return len(p), nil
}

func (w *chunkWriter) flush() error {
	if len(w.pending) == 0 {
		return nil
	}
	select {
	case w.chunks <- string(w.pending):
		w.pending = w.pending[:0]
		return nil
	case <-w.ctx.Done():
		return w.ctx.Err()
	}
}

func decodeAll(chunks <-chan string, table *schema.Table, emit func(*source.Batch) error) error {
	batch := &source.Batch{Columns: make([]source.Vector, len(table.Columns))}
	for chunk := range chunks {
		if err := decode(chunk, table, batch); err != nil {
			return err
		}
		if err := emit(batch); err != nil {
			return err
		}
	}
	return nil
}

// decode refills a batch from a chunk. Tabs and line ends within values come escaped.
func decode(chunk string, table *schema.Table, batch *source.Batch) error {
	batch.Rows = 0
	for i, v := range batch.Columns {
		batch.Columns[i] = source.Vector{Null: v.Null[:0], Keys: v.Keys[:0], Ends: v.Ends[:0], Data: v.Data[:0]}
	}
	for ; chunk != ""; batch.Rows++ {
		var line, field string
		line, chunk, _ = strings.Cut(chunk, "\n")
		for i, c := range table.Columns {
			field, line, _ = strings.Cut(line, "\t")
			valid := appendField(&batch.Columns[i], c.Type, field)
			if !valid {
				return fmt.Errorf("column %q of table %q: %.60q is not a valid %v", c.Name, table.QualifiedName(), field, c.Type)
			}
		}
	}
	return nil
}

func appendField(v *source.Vector, t schema.Type, field string) bool {
	isNull := field == null
	v.Null = append(v.Null, isNull)
	switch {
	case t == schema.Text:
		if !isNull {
			v.Data = appendUnescaped(v.Data, field)
		}
		v.Ends = append(v.Ends, len(v.Data))
	case isNull:
		v.Keys = append(v.Keys, 0)
	default:
		key, ok := value.Parse(t, field)
		v.Keys = append(v.Keys, key)
		return ok
	}
	return true
}

// appendUnescaped undoes the escapes that COPY TO writes, none of which is numeric.
func appendUnescaped(data []byte, field string) []byte {
	const letters, controls = "bfnrtv", "\b\f\n\r\t\v"
	for {
		plain, rest, _ := strings.Cut(field, `\`)
		data = append(data, plain...)
		if rest == "" {
			return data
		}
		c := rest[0]
		if i := strings.IndexByte(letters, c); i >= 0 {
			c = controls[i]
		}
		data, field = append(data, c), rest[1:]
	}
}
