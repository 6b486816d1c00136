package artifacts_test

import (
	"encoding/binary"
	"math"
	"reflect"
	"slices"

	"github.com/glue-cardest/glue/fbs"
)

// apply changes one field of the model, keeping it fit to encode.
func (e edit) apply(model *fbs.ModelT) {
	all := fields(nil, reflect.ValueOf(model))
	e.change(all[e.at%len(all)])
}

// fields lists the fields of a table, and of the tables below it.
func fields(found []reflect.Value, table reflect.Value) []reflect.Value {
	if table.IsNil() {
		return found
	}
	for _, field := range table.Elem().Fields() {
		found = append(found, field)
		if field.Kind() == reflect.Pointer {
			found = fields(found, field)
		} else if field.Kind() == reflect.Slice && field.Type().Elem().Kind() == reflect.Pointer {
			for i := range field.Len() {
				found = fields(found, field.Index(i))
			}
		}
	}
	return found
}

func (e edit) change(v reflect.Value) {
	floats := []float64{0, -1, math.NaN(), math.Inf(1), math.MaxFloat32, math.MaxFloat64, math.SmallestNonzeroFloat64}
	switch {
	case v.CanUint():
		v.SetUint(e.number(v.Uint()))
	case v.CanInt():
		v.SetInt(int64(e.number(uint64(v.Int()))))
	case v.CanFloat():
		v.SetFloat(floats[int(e.how)%len(floats)])
	case v.Kind() == reflect.Bool:
		v.SetBool(!v.Bool())
	case v.Kind() == reflect.Slice:
		e.changeVector(v)
	default:
		v.SetZero()
	}
}

func (e edit) number(old uint64) uint64 {
	numbers := []uint64{0, old + 1, old - 1, uint64(e.value % 4), uint64(e.value % 16), uint64(e.value), math.MaxInt32, math.MaxUint32 - 1, math.MaxUint64}
	return numbers[int(e.how)%len(numbers)]
}

func (e edit) changeVector(v reflect.Value) {
	if v.Len() == 0 {
		if v.Type().Elem().Kind() != reflect.Pointer {
			v.Set(reflect.MakeSlice(v.Type(), 1+int(e.value%32), 32))
		}
		return
	}
	i, j := int(e.value>>8)%v.Len(), int(e.value&0xff)%v.Len()
	stream, isStream := reflect.TypeAssert[[]byte](v)
	switch how := e.how >> 5; {
	case how == 0:
		v.SetLen(j)
	case how == 1:
		v.Set(reflect.Append(v, v.Index(i)))
	case how == 2:
		reflect.Swapper(v.Interface())(i, j)
	case v.Index(i).Kind() == reflect.Pointer:
		v.Index(i).Set(v.Index(j))
	case isStream && how > 3:
		old, n := binary.Uvarint(stream[i:])
		v.SetBytes(slices.Concat(stream[:i], binary.AppendUvarint(nil, e.number(old)), stream[i+max(n, 1):]))
	default:
		e.change(v.Index(i))
	}
}
