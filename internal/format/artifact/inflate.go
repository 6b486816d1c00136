package artifact

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"
)

// decoderSlack is room after the output, which lets the decoder copy in whole
// vector registers.
const decoderSlack = 64

// trustedSize is the most that is inflated on the word of a frame's header alone.
const trustedSize = 16 << 20

// frame is a whole zstd frame that has not been inflated.
type frame struct {
	data   []byte
	header zstd.Header
}

// isFrame says whether data starts as a zstd frame, however short it is.
func isFrame(data []byte) bool {
	n := min(len(data), len(frameMagic))
	return n > 0 && string(data[:n]) == frameMagic[:n]
}

// readFrame checks that data is one frame, no more and no less.
func readFrame(data []byte) (*frame, error) {
	f := &frame{data: data}
	size, err := f.measure()
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF) && !bytes.HasSuffix(data, []byte(endMark)):
		return nil, fmt.Errorf("%w: it ends at byte %d, within its zstd frame", ErrTruncated, len(data))
	case err != nil:
		return nil, fmt.Errorf("%w: zstd frame: %w", ErrCorrupt, err)
	case size < len(data):
		return nil, fmt.Errorf("%w: %d bytes follow its zstd frame", ErrCorrupt, len(data)-size)
	}
	return f, nil
}

// measure reads the frame's header and steps over its blocks to its end.
func (f *frame) measure() (int, error) {
	if err := f.header.Decode(f.data); err != nil {
		return 0, err
	}
	at := f.header.HeaderSize
	for last := false; !last; {
		if at+blockHeaderSize > len(f.data) {
			return 0, io.ErrUnexpectedEOF
		}
		header := int(le.Uint16(f.data[at:])) | int(f.data[at+2])<<16
		kind, size := header>>1&3, header>>3
		if kind > compressedBlock || size > maxBlockSize {
			return 0, fmt.Errorf("the block at offset %d is invalid", at)
		}
		if kind == repeatBlock {
			size = 1
		}
		at, last = at+blockHeaderSize+size, header&1 != 0
	}
	if f.header.HasCheckSum {
		at += 4
	}
	if at > len(f.data) {
		return 0, io.ErrUnexpectedEOF
	}
	return at, nil
}

// peek inflates about one block, for the plain form's header.
func (f *frame) peek() (header, error) {
	// The decoder refuses a declared size that the output cannot hold, so the
	// first blocks go under a header that declares none.
	blocks := f.data[f.header.HeaderSize:]
	blocks = blocks[:min(len(blocks), blockHeaderSize+maxBlockSize)]
	start := append(append([]byte(frameMagic), 0, windowDescriptor), blocks...)
	plain, err := decode(start, make([]byte, 0, maxBlockSize+decoderSlack))
	h, headerErr := readHeader(plain)
	if headerErr != nil && err != nil && len(plain) < headerSpan && !errors.Is(headerErr, ErrForeign) {
		return h, err
	}
	return h, headerErr
}

// plainSize is the size that the frame declares or, if it is large or was written
// to a pipe, that its content does. Either way a bomb is refused before it inflates.
func (f *frame) plainSize() (int64, error) {
	if f.header.HasFCS {
		size := int64(min(f.header.FrameContentSize, 1<<62))
		if err := checkSize(size, MaxPackedSize); err != nil || size <= trustedSize {
			return size, err
		}
	}
	h, err := f.peek()
	if err != nil {
		return 0, err
	}
	return h.length, checkSize(h.length, MaxPackedSize)
}

// inflate returns the plain form in a read-only anonymous mapping.
func (f *frame) inflate() (*mapping, error) {
	size, err := f.plainSize()
	if err != nil {
		return nil, err
	}
	room := int(size) + decoderSlack
	if size > trustedSize {
		room += 2 * maxBlockSize // or the decoder copies it all to the heap before it refuses a block too many
	}
	m, err := mapAnonymous(room)
	if err != nil {
		return nil, fmt.Errorf("map %d bytes: %w", size, err)
	}
	plain, err := decode(f.data, m.region[:0])
	if err != nil {
		return nil, errors.Join(err, m.close())
	}
	m.data = m.region[:min(len(plain), len(m.region))]
	if len(plain) > 0 && &plain[0] != &m.region[0] {
		copy(m.data, plain) // the decoder chose to grow its output
	}
	m.protect()
	return m, nil
}

// decode inflates data into out, and stops once that is full. On an error it
// also returns what it had inflated.
func decode(data, out []byte) ([]byte, error) {
	decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true))
	if err != nil {
		return nil, err
	}
	defer decoder.Close()
	if out, err = decoder.DecodeAll(data, out); err != nil {
		return out, fmt.Errorf("%w: zstd frame: %w", ErrCorrupt, err)
	}
	return out, nil
}
