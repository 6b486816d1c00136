package artifact

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/glue-cardest/glue/fbs"
)

// reason is the one exported error that err wraps, or nil if it is not just one.
func reason(err error) error {
	reasons := slices.DeleteFunc([]error{ErrForeign, ErrTruncated, ErrCorrupt, ErrNewer},
		func(e error) bool { return !errors.Is(err, e) })
	if len(reasons) != 1 {
		return nil
	}
	return reasons[0]
}

// piped compresses as a stream does: with a checksum and no content size.
func piped(plain []byte) []byte {
	var out bytes.Buffer
	w := must(zstd.NewWriter(&out, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedFastest)))
	must(w.Write(plain))
	must(0, errors.Join(w.Flush(), w.Close()))
	return out.Bytes()
}

func TestEveryPrefixIsTruncated(t *testing.T) {
	m := randomModel(1, 0)
	plain := must(Encode(m, false))
	for form, data := range map[string][]byte{"packed": plain, "plain": plainOf(m), "compressed": must(Encode(m, true)), "piped": piped(plain)} {
		for n := range data {
			if _, err := Load(data[:n:n]); !errors.Is(reason(err), ErrTruncated) {
				t.Fatalf("%s cut to %d of %d bytes: %v", form, n, len(data), err)
			}
		}
	}
}

func TestAlteredPlainIsNeverTruncated(t *testing.T) {
	plain := must(Encode(randomModel(1, 0), false))
	checksumAt := int(must(readHeader(plain)).checksumAt)
	for bit := range len(plain) * 8 {
		at, altered := bit/8, slices.Clone(plain)
		altered[at] ^= 1 << (bit % 8)
		_, err := Load(altered)
		// Before the checksum are the identifier, the version and the way to it.
		inHeader := at < checksumAt && (errors.Is(err, ErrForeign) || errors.Is(err, ErrNewer))
		if !errors.Is(reason(err), ErrCorrupt) && !inHeader {
			t.Fatalf("bit %d of byte %d: %v", bit%8, at, err)
		}
	}
}

func TestAlteredFrameIsNeverTruncated(t *testing.T) {
	m := histogramModel(1)
	frame := must(Encode(m, true))
	for at := len(frameMagic); at < len(frame); at++ {
		altered := slices.Clone(frame)
		altered[at] ^= 1 << (at % 8)
		f, err := Load(altered)
		if err == nil {
			checkAndClose(t, f, m) // a frame has a few bits that mean nothing
		} else if reason(err) == nil || errors.Is(err, ErrTruncated) {
			t.Fatalf("byte %d: %v", at, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	plain, frame := must(Encode(randomModel(1, 0), false)), must(Encode(randomModel(1, 0), true))
	newer, huge := slices.Clone(plain), slices.Clone(plain)
	fbs.GetRootAsModel(newer, 0).MutateVersion(Version + 1)
	fbs.GetRootAsModel(huge, 0).MutateChecksum((MaxPackedSize + 1) << 32)
	// A gigabyte of zeros, as blocks of one repeated byte; the last says so.
	zeros := append(bytes.Repeat([]byte{2, 0, 0x10, 0}, 8191), 3, 0, 0x10, 0)
	unsized := append([]byte(frameMagic), 0, windowDescriptor)
	for name, c := range map[string]struct {
		data []byte
		want error
		text string
	}{
		"empty":              {nil, ErrTruncated, "empty"},
		"text":               {[]byte("id,name\n1,a\n"), ErrForeign, "identifier"},
		"short text":         {[]byte("hi\n"), ErrForeign, "identifier"},
		"compressed text":    {piped([]byte("id,name\n1,a\n")), ErrForeign, "identifier"},
		"newer":              {newer, ErrNewer, "version"},
		"compressed newer":   {piped(newer), ErrNewer, "version"},
		"cut, then framed":   {piped(plain[:len(plain)/2]), ErrTruncated, "of its"},
		"plain with a tail":  {append(slices.Clone(plain), 0), ErrCorrupt, "records"},
		"frame with a tail":  {append(slices.Clone(frame), 0), ErrCorrupt, "follow"},
		"declared bomb":      {append(frameHeader(1<<30), zeros...), ErrCorrupt, "limit"},
		"understated bomb":   {append(frameHeader(1<<20), zeros...), ErrCorrupt, "zstd"},
		"large bomb":         {append(frameHeader(MaxPackedSize), zeros...), ErrForeign, "identifier"},
		"unsized bomb":       {slices.Concat(unsized, zeros), ErrForeign, "identifier"},
		"bomb with a header": {slices.Concat(unsized, appendBlock(nil, rawBlock, huge), zeros), ErrCorrupt, "limit"},
		"bomb after a model": {slices.Concat(unsized, appendBlock(nil, rawBlock, plain), zeros), ErrCorrupt, "zstd"},
	} {
		path, cache := writeTemp(t, c.data), t.TempDir()
		for _, o := range []Options{{}, {LayOut: twoParts, CacheDir: cache}} {
			_, err := Open(path, o)
			if !errors.Is(reason(err), c.want) || !strings.Contains(err.Error(), c.text) || !strings.Contains(err.Error(), path) {
				t.Errorf("%s: got %v, want %v with %q and the path", name, err, c.want, c.text)
			}
		}
		if len(must(os.ReadDir(cache))) > 0 {
			t.Errorf("%s was cached", name)
		}
	}
}

func TestOpenNeedsAFile(t *testing.T) {
	dir := t.TempDir()
	if _, err := Open(dir, Options{}); !errors.Is(err, ErrForeign) || !strings.Contains(err.Error(), "directory") {
		t.Errorf("directory: %v", err)
	}
	if _, err := Open(filepath.Join(dir, "missing"), Options{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("missing file: %v", err)
	}
}

func firstValues(f *File) []byte { return f.Model.Relations[0].Columns[0].Histogram.Values }

func TestLoadBorrowsPlainForm(t *testing.T) {
	plain := must(Encode(histogramModel(1), false))
	values := firstValues(must(Load(plain)))
	if cap(values) != len(values) {
		t.Error("an append would write into the buffer")
	}
	clear(plain)
	if slices.Max(values) != 0 {
		t.Error("the vector is a copy")
	}
}

func TestCloseTwice(t *testing.T) {
	f := must(Load(must(Encode(histogramModel(1), true))))
	if err := errors.Join(f.Close(), f.Close()); err != nil || f.Model != nil {
		t.Errorf("error %v, model %v", err, f.Model)
	}
}

func TestCacheIsSharedAndRepaired(t *testing.T) {
	m := histogramModel(20)
	plain, path := plainOf(m), writeTemp(t, must(Encode(m, true)))
	o := Options{LayOut: twoParts, CacheDir: filepath.Join(t.TempDir(), "new", "cache")}
	var openers sync.WaitGroup
	for range 4 {
		openers.Go(func() { checkAndClose(t, must(Open(path, o)), m) })
	}
	openers.Wait()
	entries := must(os.ReadDir(o.CacheDir))
	if len(entries) != 1 {
		t.Fatalf("the cache holds %v", entries)
	}
	cached := filepath.Join(o.CacheDir, entries[0].Name())
	before := must(os.Stat(cached))
	checkAndClose(t, must(Open(path, o)), m)
	if !os.SameFile(before, must(os.Stat(cached))) {
		t.Error("a sound cache file was written again")
	}

	altered := slices.Clone(plain)
	altered[len(altered)/2]++
	for name, bad := range map[string][]byte{
		"empty": nil, "half": plain[:len(plain)/2], "altered": altered, "another": plainOf(histogramModel(1)),
		"packed": must(Encode(m, false)),
	} {
		must(0, os.WriteFile(cached, bad, 0o644))
		checkAndClose(t, must(Open(path, o)), m)
		if !bytes.Equal(must(os.ReadFile(cached)), plain) {
			t.Errorf("%s: the cache file was not repaired", name)
		}
	}
}

func TestUnusableCacheIsNamed(t *testing.T) {
	path := writeTemp(t, must(Encode(&fbs.ModelT{}, true)))
	_, err := Open(path, Options{LayOut: twoParts, CacheDir: filepath.Join(path, "below")})
	if err == nil || reason(err) != nil || !strings.Contains(err.Error(), "cache: ") {
		t.Errorf("got %v, want an error that blames the cache", err)
	}
}
