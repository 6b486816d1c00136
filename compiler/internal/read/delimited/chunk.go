package delimited

import (
	"bytes"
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
	maxRecordSize = 64 << 20
)

// chunk is whole records of a file.
type chunk struct {
	text string
	line int // of the first, from 1
}

// chunker cuts a stream into chunks that can be decoded independently.
type chunker struct {
	in      io.Reader
	path    string
	size    int
	quotes  bool   // a line break between quotes ends no record
	pending []byte // read, but not yet in a chunk
	line    int
	drained bool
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
		if n := c.wholeRecords(); n > 0 && !c.drained {
			return c.take(n), nil
		}
	}
	return c.take(len(c.pending)), nil
}

// fill doubles what is pending, so a long record costs linear time.
func (c *chunker) fill() error {
	have := len(c.pending)
	more := min(max(c.size, have), maxRecordSize-have)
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
	c.line += countLines(taken.text)
	c.pending = c.pending[:copy(c.pending, c.pending[n:])]
	return taken
}

// wholeRecords returns the length of what is pending up to its last line break
// outside quotes. Quotes come in pairs, so that has an even number before it.
func (c *chunker) wholeRecords() int {
	b := bytes.TrimSuffix(c.pending, []byte{'\r'}) // which may be half of a CRLF
	open := c.quotes && bytes.Count(b, []byte{'"'})%2 == 1
	for i := len(b) - 1; i >= 0; i-- {
		switch b[i] {
		case '"':
			open = c.quotes && !open
		case '\n', '\r':
			if !open {
				return i + 1
			}
		}
	}
	return 0
}

// countLines counts the line breaks: LF, CRLF and CR.
func countLines(s string) int {
	n := strings.Count(s, "\n")
	if returns := strings.Count(s, "\r"); returns > 0 {
		n += returns - strings.Count(s, "\r\n")
	}
	return n
}
