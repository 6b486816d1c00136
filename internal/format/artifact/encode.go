package artifact

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	flatbuffers "github.com/google/flatbuffers/go"

	"github.com/glue-cardest/glue/fbs"
)

// Encode returns the packed or the compressed form of m, with the current
// version and its checksum. It leaves m as it is, and the same m always gives
// the same bytes. Empty vectors and strings are left out.
func Encode(m *fbs.ModelT, compress bool) ([]byte, error) { return encode(m, compress, false) }

// EncodeQuickly returns a compressed form that is a little larger than Encode's, in much less time.
func EncodeQuickly(m *fbs.ModelT) ([]byte, error) { return encode(m, true, true) }

func encode(m *fbs.ModelT, compress, quickly bool) ([]byte, error) {
	plain, cuts, err := pack(m, quickly)
	if err != nil {
		return nil, fmt.Errorf("encode artifact: %w", err)
	}
	if !compress {
		return plain, nil
	}
	frame, err := writeFrame(plain, cuts, quickly)
	if err != nil {
		return nil, fmt.Errorf("compress artifact: %w", err)
	}
	return frame, nil
}

// stream is a string or a vector of scalars.
type stream struct {
	field  *fieldType
	data   []byte
	offset flatbuffers.UOffsetT // once written
}

// pending writes an object whose streams have been written, and returns its
// offset. It is nil for an absent field.
type pending func() flatbuffers.UOffsetT

// packer replaces the generated Pack, which interleaves the fields. It collects
// the streams, so that they can be laid out for compression, and puts off the
// tables that point to them.
type packer struct {
	*flatbuffers.Builder
	streams []*stream
	bytes   int64 // in the streams
	err     error
}

// pack returns the sealed plain form and where to end its blocks.
func pack(m *fbs.ModelT, quickly bool) ([]byte, []cut, error) {
	if m == nil {
		return nil, nil, errors.New("the model is nil")
	}
	t, err := modelType()
	if err != nil {
		return nil, nil, err
	}
	root := *m
	root.Version, root.Checksum = Version, 1 // not zero, so that Seal finds the slot
	var p packer
	writeRoot := p.object(reflect.ValueOf(root), t)
	if p.err != nil {
		return nil, nil, p.err
	}
	if p.bytes > MaxPackedSize {
		return nil, nil, fmt.Errorf("the model's %d bytes are over the limit of %d MiB", p.bytes, MaxPackedSize>>20)
	}
	runs, err := arrange(p.streams, quickly)
	if err != nil {
		return nil, nil, err
	}
	plain, cuts := p.write(runs, writeRoot)
	if err := Seal(plain); err != nil {
		return nil, nil, err
	}
	// Never hand out a file that Open would refuse.
	return plain, cuts, verify(plain, t)
}

// write lays out the tables, the runs and the end mark. A builder works from
// the end of the buffer to its start.
func (p *packer) write(runs []*run, writeRoot pending) ([]byte, []cut) {
	const perStream = 32 // its length, padding and share of a table; only a hint
	p.Builder = flatbuffers.NewBuilder(int(p.bytes) + perStream*len(p.streams) + headerSpan)
	p.PrependUint32(le.Uint32([]byte(endMark)))
	cuts := make([]cut, len(runs)+1)
	for i, r := range slices.Backward(runs) {
		cuts[i+1] = cut{end: -int(p.Offset()), literal: r.literal}
		for _, s := range slices.Backward(r.streams) {
			s.offset = p.writeStream(s)
		}
	}
	cuts[0].end = -int(p.Offset())
	p.FinishWithFileIdentifier(writeRoot(), []byte(identifier))
	plain := p.FinishedBytes()
	for i := range cuts {
		cuts[i].end += len(plain)
	}
	return plain, cuts
}

func (p *packer) writeStream(s *stream) flatbuffers.UOffsetT {
	if s.field.kind == stringField {
		return p.CreateByteString(s.data)
	}
	size := int(s.field.size)
	p.StartVector(size, len(s.data)/size, size)
	for _, b := range slices.Backward(s.data) {
		p.PlaceByte(b)
	}
	return p.EndVector(len(s.data) / size)
}

func (p *packer) object(v reflect.Value, t *tableType) pending {
	children := make([]pending, len(t.fields))
	for slot := range t.fields {
		children[slot] = p.field(v.Field(slot), &t.fields[slot])
	}
	return func() flatbuffers.UOffsetT {
		offsets := writeAll(children)
		p.StartObject(len(t.fields))
		for size := int64(8); size > 0; size /= 2 { // widest first needs no padding
			for slot := range t.fields {
				switch f := &t.fields[slot]; {
				case f.inlineSize() != size:
				case f.kind == scalarField && !f.vector:
					p.writeScalar(slot, scalarBits(v.Field(slot)), f)
				default:
					p.PrependUOffsetTSlot(slot, offsets[slot], 0)
				}
			}
		}
		return p.EndObject()
	}
}

func (p *packer) field(v reflect.Value, f *fieldType) pending {
	switch {
	case !f.vector && (f.kind == scalarField || v.IsZero()), f.vector && v.Len() == 0:
		return nil
	case !f.vector:
		return p.value(v, f)
	case f.kind == scalarField:
		return p.stream(p.vectorBytes(v), f)
	}
	elements := make([]pending, v.Len())
	for i := range elements {
		elements[i] = p.value(v.Index(i), f)
	}
	return func() flatbuffers.UOffsetT { return p.CreateVectorOfTables(writeAll(elements)) }
}

// value collects one string or table.
func (p *packer) value(v reflect.Value, f *fieldType) pending {
	if f.kind == stringField {
		return p.stream([]byte(v.String()), f)
	}
	if v.IsNil() {
		p.err = fmt.Errorf("%s has a nil element", f.name)
		return nil
	}
	return p.object(v.Elem(), f.table)
}

func (p *packer) stream(data []byte, f *fieldType) pending {
	s := &stream{field: f, data: data}
	p.streams = append(p.streams, s)
	p.bytes += int64(len(data))
	return func() flatbuffers.UOffsetT { return s.offset }
}

func (p *packer) vectorBytes(v reflect.Value) []byte {
	if v.Type().Elem().Kind() == reflect.Uint8 {
		return v.Bytes()
	}
	data, err := binary.Append(nil, le, v.Interface())
	if err != nil {
		p.err = err
	}
	return data
}

func (p *packer) writeScalar(slot int, bits uint64, f *fieldType) {
	if bits == 0 && f.zeroIsDefault {
		return
	}
	p.Prep(int(f.size), int(f.size))
	for i := f.size - 1; i >= 0; i-- {
		p.PlaceByte(byte(bits >> (8 * i)))
	}
	p.Slot(slot)
}

func writeAll(objects []pending) []flatbuffers.UOffsetT {
	offsets := make([]flatbuffers.UOffsetT, len(objects))
	for i, write := range objects {
		if write != nil {
			offsets[i] = write()
		}
	}
	return offsets
}

func scalarBits(v reflect.Value) uint64 {
	switch {
	case v.CanUint():
		return v.Uint()
	case v.CanInt():
		return uint64(v.Int())
	case v.Kind() == reflect.Float32:
		return uint64(math.Float32bits(float32(v.Float())))
	case v.Kind() == reflect.Float64:
		return math.Float64bits(v.Float())
	case v.Bool():
		return 1
	}
	return 0
}
