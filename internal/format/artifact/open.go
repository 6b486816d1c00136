package artifact

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/glue-cardest/glue/fbs"
)

// Options says how to open an artifact.
type Options struct {
	// LayOut, if set, makes the parts of a layout for a file that has none. Each part's length is a multiple of inplace.Align.
	LayOut func(*File) ([][]byte, error)
	// CacheDir, if set, is where that plain form is kept, in a file named by the
	// artifact's content that processes share. It is created if missing.
	CacheDir string
}

// File is an open artifact whose structure has been checked.
type File struct {
	// Model's byte vectors are read-only and last until Close. Its strings and
	// other vectors are copies.
	Model *fbs.ModelT
	// Size is that of the artifact as given, PlainSize of what is in memory, and
	// PackedSize of that less its layout.
	Size, PlainSize, PackedSize int64
	// Compressed says which form was given.
	Compressed bool

	header  header
	layout  layout
	plain   []byte
	tail    uint32   // the last bytes of plain when it was checked
	private bool     // nothing else can change the memory
	mapping *mapping // nil if the memory is the caller's
}

// Open maps the artifact at path, in any form, and checks it.
func Open(path string, o Options) (*File, error) {
	f, err := open(path, o)
	if err != nil {
		return nil, fmt.Errorf("open %s: %w", path, err)
	}
	return f, nil
}

func open(path string, o Options) (*File, error) {
	m, err := mapPath(path)
	if err != nil {
		return nil, err
	}
	f, err := guard(func() (*File, error) { return LoadWith(m.data, o) })
	if err == nil && f.mapping == nil {
		f.mapping = m
	} else {
		_ = m.close() // it is of no more use
	}
	return f, err
}

// Load checks an artifact in memory. Unless it is compressed it is not copied, and
// must not change until the File is closed.
func Load(data []byte) (*File, error) { return LoadWith(data, Options{}) }

// LoadWith is Load with options.
func LoadWith(data []byte, o Options) (f *File, err error) {
	s := source{data: data}
	if isFrame(data) {
		if s.frame, err = readFrame(data); err != nil {
			return nil, err
		}
	}
	if o.CacheDir == "" || o.LayOut == nil {
		f, err = s.load(o)
	} else {
		f, err = s.loadCached(o)
	}
	if err != nil {
		return nil, err
	}
	f.Size, f.Compressed = int64(len(data)), s.frame != nil
	return f, nil
}

// Close releases the memory that the parts and Model's byte vectors point into. A
// second call does nothing.
func (f *File) Close() error {
	f.Model = nil
	return f.mapping.close()
}

// source is an artifact as it was given.
type source struct {
	data  []byte
	frame *frame // nil unless it is compressed
}

func (s source) load(o Options) (*File, error) {
	f, err := s.inflate()
	if err != nil || o.LayOut == nil || f.HasLayout() {
		return f, err
	}
	defer func() { _ = f.Close() }() // its plain form takes its place
	return f.layOut(o)
}

func (s source) inflate() (*File, error) {
	if s.frame == nil {
		return loadPlain(s.data)
	}
	m, err := s.frame.inflate()
	if err != nil {
		return nil, err
	}
	return adopt(m)
}

// adopt loads a mapped plain form. The File owns m; on an error m is closed.
func adopt(m *mapping) (*File, error) {
	f, err := guard(func() (*File, error) { return loadPlain(m.data) })
	if err != nil {
		return nil, errors.Join(err, m.close())
	}
	f.mapping, f.private = m, m.anonymous
	return f, nil
}

func loadPlain(plain []byte) (*File, error) {
	h, err := checkSeal(plain)
	if err != nil {
		return nil, err
	}
	t, err := modelType()
	if err != nil {
		return nil, err
	}
	packed, l, err := readLayout(plain, h)
	if err != nil {
		return nil, err
	}
	if err := verify(packed, t); err != nil {
		return nil, err
	}
	model := fbs.GetRootAsModel(packed, 0).UnPack()
	clip(reflect.ValueOf(model), t)
	return &File{
		Model: model, Size: h.length, PlainSize: h.length, PackedSize: int64(len(packed)),
		header: h, layout: l, plain: plain, tail: le.Uint32(plain[len(plain)-word:]),
	}, nil
}

// clip takes the spare capacity from the vectors under a table pointer. UnPack
// leaves them the rest of the mapping, which an append would write to.
func clip(pointer reflect.Value, t *tableType) {
	if pointer.IsNil() {
		return
	}
	object := pointer.Elem()
	for slot := range t.fields {
		switch f, v := &t.fields[slot], object.Field(slot); {
		case f.kind == tableField && f.vector:
			for i := range v.Len() {
				clip(v.Index(i), f.table)
			}
		case f.kind == tableField:
			clip(v, f.table)
		case f.vector:
			v.SetCap(v.Len())
		}
	}
}
