package source

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

const (
	// defaultChunkSize keeps a chunk and its batch in a core's cache, and gives
	// a file of a megabyte to several cores.
	defaultChunkSize = 128 << 10
	// maxRecordSize stops a stray quote from pulling a whole file into memory.
	maxRecordSize = 256 << 20

	byteOrderMark = "\ufeff"
)

// chunk is whole records of a CSV file.
type chunk struct {
	text string
	line int // of the first, from 1
}

// chunker cuts a CSV stream into chunks that can be decoded independently.
type chunker struct {
	in      io.Reader
	path    string
	size    int
	pending []byte // read, but not yet in a chunk
	line    int
	drained bool
}

func newChunker(in io.Reader, path string, options Options) *chunker {
	return &chunker{in: in, path: path, size: cmp.Or(options.chunkSize, defaultChunkSize), line: 1}
}

// next returns the next chunk, which is empty at the end of the stream.
func (c *chunker) next() (chunk, error) {
	for !c.drained {
		if len(c.pending) >= maxRecordSize {
			return chunk{}, fmt.Errorf("%s:%d: the row is longer than %d MiB; is a quote left open?",
				c.path, c.line, maxRecordSize>>20)
		}
		if err := c.fill(); err != nil {
			return chunk{}, err
		}
		if n := wholeRecords(c.pending); n > 0 {
			return c.take(n), nil
		}
	}
	return c.take(len(c.pending)), nil
}

// fill at least doubles what is pending, so a long record costs linear time.
func (c *chunker) fill() error {
	have := len(c.pending)
	more := max(c.size, have)
	c.pending = slices.Grow(c.pending, more)
	n, err := io.ReadFull(c.in, c.pending[have:have+more])
	c.pending = c.pending[:have+n]
	c.drained = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
	if err != nil && !c.drained {
		return fmt.Errorf("%s:%d: %w", c.path, c.line, err)
	}
	return nil
}

func (c *chunker) take(n int) chunk {
	taken := chunk{text: string(c.pending[:n]), line: c.line}
	c.line += strings.Count(taken.text, "\n")
	c.pending = c.pending[:copy(c.pending, c.pending[n:])]
	return taken
}

// wholeRecords returns the length of b up to its last line break outside quotes.
// Quotes come in pairs, so that is one with an even number of them before it.
func wholeRecords(b []byte) int {
	quote := []byte{'"'}
	quotes := bytes.Count(b, quote)
	for {
		i := bytes.LastIndexByte(b, '\n')
		if i < 0 {
			return 0
		}
		if quotes -= bytes.Count(b[i:], quote); quotes%2 == 0 {
			return i + 1
		}
		b = b[:i]
	}
}
