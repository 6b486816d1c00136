package delimited

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

const (
	// A compressed file may give freeInflation bytes, and maxInflation more for
	// each byte read. Tables shrink some 3 to 30 times, and bombs 1,000 or more.
	freeInflation, maxInflation = 32 << 20, 250
	// maxWindow is the largest that the zstd command reads unless told otherwise.
	maxWindow = 128 << 20
)

// read passes the text of a file, decompressed and decoded, to use.
func (f *File) read(use func(io.Reader) error) error {
	file, err := os.Open(f.Path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // nothing was written
	plain, release, err := decompress(file)
	if err != nil {
		return fmt.Errorf("%s: %w", f.Path, err)
	}
	defer release()
	text, err := decode(bufio.NewReader(plain), f.options.Encoding)
	if err != nil {
		return fmt.Errorf("%s: %w", f.Path, err)
	}
	return use(text)
}

// decompress goes by a file's first bytes, whatever its name.
func decompress(file io.Reader) (plain io.Reader, release func(), err error) {
	packed := &counter{in: file}
	in := bufio.NewReader(packed)
	magic, err := peek(in, 4)
	switch {
	case err != nil:
		return nil, nil, err
	case bytes.HasPrefix(magic, []byte("\x1f\x8b")):
		z, err := gzip.NewReader(in)
		if err != nil {
			return nil, nil, damaged(err)
		}
		return &inflater{in: z, packed: packed}, func() {}, nil
	case string(magic) == "\x28\xb5\x2f\xfd", string(magic) == "\x50\x2a\x4d\x18": // pzstd starts with a skippable frame
		z, err := zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		if err != nil {
			return nil, nil, err
		}
		return &inflater{in: z, packed: packed}, z.Close, nil
	case string(magic) == "PK\x03\x04":
		return nil, nil, errors.New("it is a ZIP archive or an Excel workbook; save the table as CSV")
	default:
		return in, func() {}, nil
	}
}

// peek returns the next n bytes, or fewer at the end.
func peek(in *bufio.Reader, n int) ([]byte, error) {
	b, err := in.Peek(n)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return b, err
}

type counter struct {
	in    io.Reader
	bytes int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.in.Read(p)
	c.bytes += int64(n)
	return n, err
}

// inflater reads from a decompressor, and stops one that gives too much.
type inflater struct {
	in     io.Reader
	packed *counter
	bytes  int64
}

func (z *inflater) Read(p []byte) (int, error) {
	n, err := z.in.Read(p)
	z.bytes += int64(n)
	if z.bytes > freeInflation+maxInflation*z.packed.bytes {
		return 0, fmt.Errorf("the file inflates to more than %d times its size; if that is right, decompress it first", maxInflation)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(err)
	}
	return n, err
}

// damaged does not wrap err, so that an unexpected EOF cannot pass for the end.
func damaged(err error) error {
	return errors.New("cannot decompress the file, which may be cut short or damaged: " + err.Error())
}
