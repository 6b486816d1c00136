package artifact

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	flatbuffers "github.com/google/flatbuffers/go"

	"github.com/glue-cardest/glue/fbs"
)

// loadOrRefuse requires one clear reason, or a file that describes the data.
func loadOrRefuse(t *testing.T, data []byte) (loaded bool) {
	f, err := Load(data)
	if err != nil {
		if reason(err) == nil {
			t.Fatalf("no single reason in %v", err)
		}
		return false
	}
	if f.Model.Version < version1 || f.Model.Version > Version || f.Size != int64(len(data)) {
		t.Fatalf("version %d, size %d of %d", f.Model.Version, f.Size, len(data))
	}
	return f.Close() == nil
}

func TestResealedMutationsNeverPanic(t *testing.T) {
	plain := must(Encode(randomModel(1, 0), false))
	outcomes := map[bool]int{}
	for at := range plain {
		for _, b := range []byte{0, 1, 4, 0x7f, 0x80, 0xfc, 0xff} {
			mutant := slices.Clip(slices.Clone(plain))
			mutant[at] = b
			if Seal(mutant) == nil {
				outcomes[loadOrRefuse(t, mutant)]++
			}
		}
	}
	if outcomes[true] == 0 || outcomes[false] == 0 {
		t.Errorf("loaded %d and refused %d; want some of each", outcomes[true], outcomes[false])
	}
}

// withRelations is a sealed plain form whose relations are the given tables.
func withRelations(t *testing.T, b *flatbuffers.Builder, tables []flatbuffers.UOffsetT) []byte {
	relations := b.CreateVectorOfTables(tables)
	fbs.ModelStart(b)
	fbs.ModelAddVersion(b, Version)
	fbs.ModelAddChecksum(b, 1)
	fbs.ModelAddRelations(b, relations)
	b.FinishWithFileIdentifier(fbs.ModelEnd(b), []byte(identifier))
	return sealed(t, b.FinishedBytes())
}

func TestSharedOffsetsDoNotAmplify(t *testing.T) {
	b := flatbuffers.NewBuilder(0)
	shared := (&fbs.RelationT{Name: strings.Repeat("x", 1000)}).Pack(b)
	if _, err := Load(withRelations(t, b, slices.Repeat([]flatbuffers.UOffsetT{shared}, 10))); !errors.Is(err, errAmplified) {
		t.Errorf("got %v", err)
	}
}

func TestEmptyTablesDoNotAmplify(t *testing.T) {
	b := flatbuffers.NewBuilder(0)
	tables := make([]flatbuffers.UOffsetT, 10000)
	for i := range tables {
		fbs.RelationStart(b)
		tables[i] = fbs.RelationEnd(b)
	}
	if _, err := Load(withRelations(t, b, tables)); !errors.Is(err, errAmplified) {
		t.Errorf("got %v", err)
	}
}

func TestDescriptorRefusesWhatItCannotVerify(t *testing.T) {
	for _, field := range []reflect.Type{reflect.TypeFor[*int32](), reflect.TypeFor[[][]byte](), reflect.TypeFor[any]()} {
		if _, err := (descriptors{}).field("T.F", field); err == nil {
			t.Errorf("%v was accepted", field)
		}
	}
}

func FuzzLoad(f *testing.F) {
	for _, m := range []*fbs.ModelT{{}, randomModel(1, 0), randomModel(2, 0.5)} {
		plain := must(Encode(m, false))
		for _, seed := range [][]byte{plain, must(Encode(m, true)), piped(plain), generatedPack(f, *m)} {
			f.Add(seed)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		loadOrRefuse(t, data)
		if plain := slices.Clip(slices.Clone(data)); Seal(plain) == nil {
			loadOrRefuse(t, plain)
		}
	})
}
