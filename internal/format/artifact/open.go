package artifact

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/glue-cardest/glue/fbs"
)

// Options says how to open an artifact.
type Options struct {
	// CacheDir, if set, is where a compressed artifact is inflated, into a file
	// named by its content that processes share. It is created if missing.
	CacheDir string
}

// File is an open artifact whose structure has been checked.
type File struct {
	// Model's byte vectors are read-only and last until Close. Its strings and
	// other vectors are copies.
	Model *fbs.ModelT
	// Size is that of the artifact as given, and PlainSize of its plain form.
	Size, PlainSize int64
	// Compressed says which form was given.
	Compressed bool

	header  header
	plain   []byte
	tail    string   // the last bytes of plain when it was checked
	mapping *mapping // nil if the plain form is the caller's
}

// Open maps the artifact at path, in either form, and checks it.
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
	f, err := guard(func() (*File, error) {
		if isFrame(m.data) {
			return loadFrame(m.data, o)
		}
		return adopt(m)
	})
	if err != nil || f.Compressed {
		_ = m.close() // a frame is of no more use, inflated or not
	}
	return f, err
}

// Load checks an artifact in memory. A plain form is not copied, and must not
// change until the File is closed.
func Load(data []byte) (*File, error) {
	if isFrame(data) {
		return loadFrame(data, Options{})
	}
	return loadPlain(data)
}

// Close releases the memory that Model's byte vectors point into. A second
// call does nothing.
func (f *File) Close() error {
	f.Model = nil
	return f.mapping.close()
}

func loadFrame(data []byte, o Options) (*File, error) {
	frame, err := readFrame(data)
	if err != nil {
		return nil, err
	}
	var f *File
	if o.CacheDir == "" {
		f, err = frame.load()
	} else {
		f, err = frame.loadCached(o.CacheDir)
	}
	if err != nil {
		return nil, err
	}
	f.Size, f.Compressed = int64(len(data)), true
	return f, nil
}

func (f *frame) load() (*File, error) {
	m, err := f.inflate()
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
	f.mapping = m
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
	if err := verify(plain, t); err != nil {
		return nil, err
	}
	model := fbs.GetRootAsModel(plain, 0).UnPack()
	clip(reflect.ValueOf(model), t)
	return &File{Model: model, Size: h.length, PlainSize: h.length, header: h, plain: plain, tail: string(plain[len(plain)-len(endMark):])}, nil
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
