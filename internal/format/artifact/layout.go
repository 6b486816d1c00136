package artifact

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"unsafe"

	"github.com/glue-cardest/glue/internal/format/inplace"
)

// layoutRevision changes with every change to what a part holds. A reader takes a
// layout of any other revision, or byte order, for none, and makes its own.
const layoutRevision = 1

// footer ends a layout, after a uint32 for where each part ends. It is little-endian.
type footer struct {
	Source   uint64 // the checksum slot of the file that was laid out
	Packed   uint32 // the length of that form
	Parts    uint32
	Revision uint16
	Order    [2]byte // 1, in the byte order of the parts
	Mark     [4]byte
}

const footerSize = 24

func nativeOrder() (order [2]byte) {
	binary.NativeEndian.PutUint16(order[:], 1)
	return order
}

// layout is where the parts of a plain form are.
type layout struct {
	source uint64
	ends   []uint32 // of the packed form with its padding, and of each part; nil without a layout
}

func aligned(n int) int { return (n + inplace.Align - 1) &^ (inplace.Align - 1) }

// readLayout returns the packed form that a sealed file starts with, and its layout.
func readLayout(plain []byte, h header) ([]byte, layout, error) {
	if !bytes.HasSuffix(plain, []byte(layoutMark)) {
		return plain, layout{source: h.seal()}, checkSize(h.length, MaxPackedSize)
	}
	var f footer
	if _, err := binary.Decode(plain[max(0, len(plain)-footerSize):], le, &f); err != nil {
		return nil, layout{}, fmt.Errorf("%w: its layout has no footer", ErrCorrupt)
	}
	directory := int64(len(plain)) - footerSize - word*int64(f.Parts)
	if int64(f.Packed) > min(directory, MaxPackedSize) || int64(f.Packed) < h.checksumAt+8 {
		return nil, layout{}, fmt.Errorf("%w: its layout's footer is %w", ErrCorrupt, errBounds)
	}
	if f.Revision != layoutRevision || f.Order != nativeOrder() || !inplace.IsAligned(plain) {
		return plain[:f.Packed], layout{source: h.seal()}, nil
	}
	l := layout{source: f.Source}
	l.ends = append(make([]uint32, 0, f.Parts+1), uint32(aligned(int(f.Packed))))
	for i := range int64(f.Parts) {
		l.ends = append(l.ends, le.Uint32(plain[directory+word*i:]))
	}
	if !slices.IsSorted(l.ends) || int64(l.ends[f.Parts]) != directory {
		return nil, layout{}, fmt.Errorf("%w: its layout's parts are %w", ErrCorrupt, errBounds)
	}
	return plain[:f.Packed], l, nil
}

// HasLayout reports whether the file has parts that this program can read in place.
func (f *File) HasLayout() bool { return f.layout.ends != nil }

// Parts returns the number of parts in the layout.
func (f *File) Parts() int { return max(0, len(f.layout.ends)-1) }

// Part returns one of them.
func (f *File) Part(i int) []byte { return f.plain[f.layout.ends[i]:f.layout.ends[i+1]] }

// Plain returns the plain form of an open file, with the parts that layOut makes for it.
func (f *File) Plain(layOut func(*File) ([][]byte, error)) ([]byte, error) {
	m, err := f.assemble(layOut, func(size int) (*mapping, error) {
		return &mapping{data: inplace.Bytes(make([]uint64, size/8+1))[:size]}, nil
	})
	if err != nil {
		return nil, err
	}
	return m.data, nil
}

// assemble writes the plain form into zeroed memory of its size.
func (f *File) assemble(layOut func(*File) ([][]byte, error), allocate func(size int) (*mapping, error)) (*mapping, error) {
	parts, err := layOut(f)
	if err != nil {
		return nil, err
	}
	size := int64(aligned(int(f.PackedSize))) + word*int64(len(parts)) + footerSize
	for _, part := range parts {
		size += int64(len(part))
	}
	if err := checkSize(size, MaxLaidOutSize); err != nil {
		return nil, err
	}
	m, err := allocate(int(size))
	if err != nil {
		return nil, fmt.Errorf("map %d bytes: %w", size, err)
	}
	err = f.Read(func() error {
		// Without its mark, the packed form's end does not pass for the file's.
		copy(m.data, bytes.TrimSuffix(f.plain[:f.PackedSize], []byte(endMark)))
		out, ends := m.data[:aligned(int(f.PackedSize))], make([]uint32, len(parts))
		for i, part := range parts {
			out = append(out, part...)
			ends[i] = uint32(len(out))
		}
		out, _ = binary.Append(out, le, ends) // both have a fixed size
		out, _ = binary.Append(out, le, footer{f.layout.source, uint32(f.PackedSize), uint32(len(parts)), layoutRevision, nativeOrder(), [4]byte([]byte(layoutMark))})
		return Seal(out)
	})
	if err != nil {
		return nil, errors.Join(err, m.close())
	}
	return m, nil
}

// layOut returns the file's plain form, in a read-only mapping of its own.
func (f *File) layOut(o Options) (*File, error) {
	m, err := f.assemble(o.LayOut, func(size int) (*mapping, error) {
		m, err := mapAnonymous(size)
		m.data = m.region
		return m, err
	})
	if err != nil {
		return nil, err
	}
	m.protect()
	return adopt(m)
}

// Contains reports whether a text is in the file's memory.
func (f *File) Contains(text string) bool {
	return uintptr(unsafe.Pointer(unsafe.StringData(text)))-uintptr(unsafe.Pointer(&f.plain[0])) < uintptr(len(f.plain))
}
