package artifact

import (
	"fmt"
	"runtime/debug"
)

var errOverwritten = fmt.Errorf("%w: its file was truncated or overwritten while open; replace an artifact by renaming another over it", ErrCorrupt)

// Read runs a function that reads Model's byte vectors, and fails if the file
// behind them has been truncated, or overwritten with another artifact. An edit
// that spares the header goes unseen. The File must be open.
func (f *File) Read(read func() error) error {
	return catchFault(func() error {
		err := read()
		// A writer starts with the header, so this comes last.
		if le.Uint64(f.plain[f.header.checksumAt:]) != uint64(f.header.length)<<32|uint64(f.header.crc) ||
			string(f.plain[len(f.plain)-len(f.tail):]) != f.tail {
			return errOverwritten
		}
		return err
	})
}

// catchFault makes an error of the signal for reading a mapping past its file's end.
func catchFault(read func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		switch p := recover().(type) {
		case nil:
		case interface{ Addr() uintptr }:
			err = errOverwritten
		default:
			panic(p)
		}
	}()
	return read()
}

// guard is catchFault for a function that opens a File.
func guard(load func() (*File, error)) (f *File, err error) {
	err = catchFault(func() (err error) {
		f, err = load()
		return err
	})
	return f, err
}
