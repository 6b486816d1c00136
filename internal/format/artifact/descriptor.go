package artifact

import (
	"fmt"
	"reflect"
	"sync"

	flatbuffers "github.com/google/flatbuffers/go"

	"github.com/glue-cardest/glue/fbs"
)

// tableType describes a table of the schema. It is read off the generated
// object type, whose fields are in slot order, so the schema must not use
// structs, unions, optional scalars, explicit ids or deprecated fields.
type tableType struct {
	name   string
	fields []fieldType
	memory int64 // of the unpacked object
}

type fieldKind uint8

const (
	scalarField fieldKind = iota
	stringField
	tableField
)

// fieldType describes a field that holds one value of its kind, or a vector.
type fieldType struct {
	name   string // Table.Field
	kind   fieldKind
	vector bool
	size   int64      // of one value where it is stored inline
	table  *tableType // of a tableField
	// zeroIsDefault says that a scalar which is zero may be left out.
	zeroIsDefault bool
}

// packable is a generated object type.
type packable interface {
	Pack(*flatbuffers.Builder) flatbuffers.UOffsetT
}

var modelType = sync.OnceValues(func() (*tableType, error) {
	return descriptors{}.table(reflect.TypeFor[*fbs.ModelT]())
})

// descriptors holds the tables met so far; one still being described is nil.
type descriptors map[reflect.Type]*tableType

func (d descriptors) table(pointer reflect.Type) (*tableType, error) {
	if t, met := d[pointer]; met {
		if t == nil {
			// Refusing recursion here is what bounds the verifier's depth.
			return nil, fmt.Errorf("schema: %v contains itself", pointer)
		}
		return t, nil
	}
	object := pointer.Elem()
	zero, ok := reflect.New(object).Interface().(packable)
	if !ok {
		return nil, fmt.Errorf("schema: %v is not a table", pointer)
	}
	d[pointer] = nil
	// The generated packer leaves out a scalar that equals its default, so
	// packing the zero object shows which defaults are zero.
	b := flatbuffers.NewBuilder(headerSpan)
	b.Finish(zero.Pack(b))
	packed := flatbuffers.Table{Bytes: b.FinishedBytes(), Pos: flatbuffers.GetUOffsetT(b.FinishedBytes())}

	t := &tableType{name: object.Name(), memory: int64(object.Size())}
	for slot := range object.NumField() {
		source := object.Field(slot)
		f, err := d.field(t.name+"."+source.Name, source.Type)
		if err != nil {
			return nil, err
		}
		f.zeroIsDefault = packed.Offset(flatbuffers.VOffsetT(vtableEntry(slot))) == 0
		t.fields = append(t.fields, f)
	}
	d[pointer] = t
	return t, nil
}

func (d descriptors) field(name string, t reflect.Type) (f fieldType, err error) {
	f = fieldType{name: name, size: word, vector: t.Kind() == reflect.Slice}
	if f.vector {
		t = t.Elem()
	}
	switch t.Kind() {
	case reflect.Bool, reflect.Float32, reflect.Float64,
		reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64,
		reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64:
		f.kind, f.size = scalarField, int64(t.Size())
	case reflect.String:
		f.kind = stringField
	case reflect.Pointer:
		f.kind = tableField
		f.table, err = d.table(t)
	default:
		err = fmt.Errorf("schema: %s has the unsupported type %v", name, t)
	}
	return f, err
}

// inlineSize is the room that the field takes in its table.
func (f *fieldType) inlineSize() int64 {
	if f.vector {
		return word
	}
	return f.size
}

// vtableEntry is a slot's position in a vtable, after the two sizes.
func vtableEntry(slot int) int64 { return 4 + 2*int64(slot) }
