package artifact

import (
	"errors"
	"fmt"
)

const (
	// memoryFactor bounds the unpacked objects by the buffer's size. A table
	// with little but a name stays below it, and a real model is mostly byte
	// vectors, which are not copied.
	memoryFactor = 16
	// memoryFloor lets a tiny model hold a few empty tables of the widest type.
	memoryFloor = 64 << 10
	// elementMemory is the most that an unpacked vector takes for a table or a
	// string: a string's header.
	elementMemory = 16
)

var (
	errBounds    = errors.New("out of bounds")
	errAmplified = errors.New("it unpacks to far more than its size")
)

// buffer reads a FlatBuffer that is not yet trusted. Positions are 64 bits wide
// so that no sum of 32-bit offsets wraps.
type buffer []byte

// tableRef locates a table whose vtable is in bounds.
type tableRef struct{ at, vtable, vtableSize int64 }

// check says whether size bytes from at, a multiple of align, are in the buffer.
func (b buffer) check(at, size, align int64) error {
	if at < 0 || at+size > int64(len(b)) {
		return fmt.Errorf("%d bytes at offset %d are %w", size, at, errBounds)
	}
	if at&(align-1) != 0 {
		return fmt.Errorf("offset %d is not aligned to %d", at, align)
	}
	return nil
}

func (b buffer) table(at int64) (tableRef, error) {
	if err := b.check(at, word, word); err != nil {
		return tableRef{}, err
	}
	vtable := at - int64(int32(le.Uint32(b[at:])))
	if err := b.check(vtable, vtableEntry(0), 2); err != nil {
		return tableRef{}, err
	}
	size := int64(le.Uint16(b[vtable:]))
	if size < vtableEntry(0) || size%2 != 0 {
		return tableRef{}, fmt.Errorf("the vtable at offset %d has size %d", vtable, size)
	}
	return tableRef{at, vtable, size}, b.check(vtable, size, 2)
}

// field gives a field's position, or 0 if it is absent. The table size in the
// vtable is no bound: builders share a vtable among tables of unequal padding.
func (b buffer) field(t tableRef, slot int, size int64) (int64, error) {
	entry := vtableEntry(slot)
	if entry >= t.vtableSize {
		return 0, nil
	}
	offset := int64(le.Uint16(b[t.vtable+entry:]))
	if offset == 0 {
		return 0, nil
	}
	return t.at + offset, b.check(t.at+offset, size, size)
}

// follow reads the offset at a checked position.
func (b buffer) follow(at int64) int64 { return at + int64(le.Uint32(b[at:])) }

// verifier walks all that UnPack will. Each byte it visits is charged against
// the buffer's length, so offsets that share a target cannot multiply the work.
type verifier struct {
	buffer
	bytesLeft, memoryLeft int64
}

// verify checks that a plain form with a valid header is safe to unpack.
func verify(plain []byte, root *tableType) error {
	size := int64(len(plain))
	v := verifier{buffer: plain, bytesLeft: size, memoryLeft: memoryFactor*size + memoryFloor}
	if err := v.object(v.follow(0), root); err != nil {
		return fmt.Errorf("%w: %w", ErrCorrupt, err)
	}
	return nil
}

func (v *verifier) charge(bytes, memory int64) error {
	v.bytesLeft -= bytes
	v.memoryLeft -= memory
	if v.bytesLeft < 0 || v.memoryLeft < 0 {
		return errAmplified
	}
	return nil
}

func (v *verifier) object(at int64, t *tableType) error {
	ref, err := v.table(at)
	if err != nil {
		return err
	}
	for slot := range t.fields {
		if err := v.slot(ref, slot, &t.fields[slot]); err != nil {
			return fmt.Errorf("%s: %w", t.fields[slot].name, err)
		}
	}
	return v.charge(word, t.memory)
}

func (v *verifier) slot(ref tableRef, slot int, f *fieldType) error {
	at, err := v.field(ref, slot, f.inlineSize())
	if err != nil || at == 0 {
		return err
	}
	if err := v.charge(f.inlineSize(), 0); err != nil {
		return err
	}
	if !f.vector {
		return v.value(at, f)
	}
	start, count, err := v.vector(v.follow(at), f.size)
	if err != nil || f.kind == scalarField {
		return err
	}
	if err := v.charge(0, count*elementMemory); err != nil {
		return err
	}
	for i := range count {
		if err := v.value(start+i*word, f); err != nil {
			return err
		}
	}
	return nil
}

// value checks whatever the inline value at a checked position points to.
func (v *verifier) value(at int64, f *fieldType) error {
	switch f.kind {
	case tableField:
		return v.object(v.follow(at), f.table)
	case stringField:
		start, count, err := v.vector(v.follow(at), 1)
		if end := start + count; err == nil && (end == int64(len(v.buffer)) || v.buffer[end] != 0) {
			return fmt.Errorf("the string at offset %d is not terminated", start)
		}
		return err
	default:
		return nil
	}
}

func (v *verifier) vector(at, elementSize int64) (start, count int64, err error) {
	if err := v.check(at, word, word); err != nil {
		return 0, 0, err
	}
	start, count = at+word, int64(le.Uint32(v.buffer[at:]))
	size := count * elementSize
	if err := v.check(start, size, elementSize); err != nil {
		return 0, 0, err
	}
	return start, count, v.charge(word+size, size)
}
