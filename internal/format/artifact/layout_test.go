package artifact

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/inplace"
)

func twoParts(*File) ([][]byte, error) {
	return [][]byte{bytes.Repeat([]byte{1}, inplace.Align), bytes.Repeat([]byte{2}, 2*inplace.Align)}, nil
}

func plainOf(m *fbs.ModelT) []byte { return must(must(Load(must(Encode(m, false)))).Plain(twoParts)) }

// edited returns a plain form with a change to its footer.
func edited(plain []byte, edit func(*footer)) []byte {
	var f footer
	at := len(plain) - footerSize
	must(binary.Decode(plain[at:], le, &f))
	edit(&f)
	plain = must(binary.Append(slices.Clone(plain[:at]), le, f))
	must(0, Seal(plain))
	return plain
}

func TestEveryFormGivesTheSameParts(t *testing.T) {
	m := histogramModel(1)
	plain := plainOf(m)
	for name, c := range map[string]struct {
		data    []byte
		inPlace bool
	}{
		"plain":            {plain, true},
		"packed":           {must(Encode(m, false)), false},
		"compressed":       {must(Encode(m, true)), false},
		"another revision": {edited(plain, func(f *footer) { f.Revision++ }), false},
		"another order":    {edited(plain, func(f *footer) { f.Order[0], f.Order[1] = f.Order[1], f.Order[0] }), false},
	} {
		path, cache := writeTemp(t, c.data), t.TempDir()
		for turn, dir := range []string{"", cache, cache} {
			made := false
			f := must(Open(path, Options{CacheDir: dir, LayOut: func(f *File) ([][]byte, error) {
				made = true
				return twoParts(f)
			}}))
			if got := [][]byte{f.Part(0), f.Part(1)}; f.Parts() != 2 || !reflect.DeepEqual(got, must(twoParts(f))) {
				t.Errorf("%s has the parts %v", name, got)
			}
			if want := !c.inPlace && turn < 2; made != want {
				t.Errorf("%s, turn %d: laid out %t, want %t", name, turn, made, want)
			}
			checkAndClose(t, f, m)
		}
		if cached := len(must(os.ReadDir(cache))) > 0; cached == c.inPlace {
			t.Errorf("%s: cached %t", name, cached)
		}
	}
}

func TestMisalignedPlainFormIsLaidOutAgain(t *testing.T) {
	plain := plainOf(histogramModel(1))
	f := must(LoadWith(append(make([]byte, 1, len(plain)+8), plain...)[1:], Options{LayOut: twoParts}))
	if !inplace.IsAligned(f.Part(0)) {
		t.Error("a part is not aligned")
	}
	must(0, f.Close())
}

func TestFooterIsChecked(t *testing.T) {
	for name, edit := range map[string]func(*footer){
		"more parts": func(f *footer) { f.Parts = 1 << 30 }, "fewer parts": func(f *footer) { f.Parts = 0 },
		"longer": func(f *footer) { f.Packed += 1 << 20 }, "shorter": func(f *footer) { f.Packed /= 2 }, "empty": func(f *footer) { f.Packed = 0 },
	} {
		if _, err := Load(edited(plainOf(histogramModel(1)), edit)); !errors.Is(err, ErrCorrupt) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestPanicIsTheFilesFaultOnlyIfItChanged(t *testing.T) {
	plain := plainOf(histogramModel(1))
	f := must(Load(plain))
	read := func() (cause any, err error) {
		defer func() { cause = recover() }()
		return nil, f.Read(func() error { panic("out of range") })
	}
	if cause, err := read(); cause == nil {
		t.Errorf("a bug was taken for %v", err)
	}
	f.Part(1)[0]++
	if cause, err := read(); !errors.Is(err, ErrCorrupt) {
		t.Errorf("after an edit: %v, %v", err, cause)
	}
}
