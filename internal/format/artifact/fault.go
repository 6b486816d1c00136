package artifact

import (
	"fmt"
	"runtime/debug"
)

var errOverwritten = fmt.Errorf("%w: its file was truncated or overwritten while open; replace an artifact by renaming another over it", ErrCorrupt)

// Read runs a function that reads the parts or Model's byte vectors, and fails if the
// file behind them has been truncated or overwritten. An edit that spares the header
// and the end is seen only if it makes the function panic. The File must be open.
func (f *File) Read(read func() error) (err error) {
	if f.private {
		return read()
	}
	wasPanicking := debug.SetPanicOnFault(true)
	defer func() {
		debug.SetPanicOnFault(wasPanicking)
		if cause := recover(); cause != nil {
			if !isFault(cause) && f.isIntact() {
				panic(cause) // it is a bug, or the caller's own
			}
			err = errOverwritten
		}
	}()
	err = read()
	// A writer starts with the header, so this comes last.
	if le.Uint64(f.plain[f.header.checksumAt:]) != f.header.seal() || le.Uint32(f.plain[len(f.plain)-word:]) != f.tail {
		return errOverwritten
	}
	return err
}

func (f *File) isIntact() bool {
	return catchFault(func() error {
		if checksum(f.plain, f.header.checksumAt) != f.header.crc {
			return errOverwritten
		}
		return nil
	}) == nil
}

func isFault(cause any) bool {
	_, ok := cause.(interface{ Addr() uintptr })
	return ok
}

// catchFault makes an error of the signal for reading a mapping past its file's end.
func catchFault(read func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); isFault(cause) {
			err = errOverwritten
		} else if cause != nil {
			panic(cause)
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
