package artifact

import (
	"bytes"
	"hash/crc32"
	"math/rand/v2"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/glue-cardest/glue/fbs"
)

// The generated code unpacks, so this fails if the schema gains a construct that
// the descriptor misreads.
func TestRoundTrip(t *testing.T) {
	models := []*fbs.ModelT{{}, histogramModel(30), randomModel(1, 0), randomModel(2, 0.3), randomModel(3, 0.6)}
	for _, m := range models {
		plain, frame := must(Encode(m, false)), must(Encode(m, true))
		for i, data := range [][]byte{plain, frame} {
			f := must(Open(writeTemp(t, data), Options{}))
			if f.Size != int64(len(data)) || f.PlainSize != int64(len(plain)) || f.Compressed != (i == 1) || f.Model.Version != Version {
				t.Errorf("form %d: sizes %d and %d, compressed %t, version %d", i, f.Size, f.PlainSize, f.Compressed, f.Model.Version)
			}
			checkAndClose(t, f, m)
		}
		checkAndClose(t, must(Load(generatedPack(t, *m))), m)
	}
}

func TestChecksumHoldsLengthAndCRC(t *testing.T) {
	plain := must(Encode(randomModel(1, 0), false))
	root := fbs.GetRootAsModel(plain, 0)
	got := root.Checksum()
	root.MutateChecksum(0)
	if want := uint64(len(plain))<<32 | uint64(crc32.Checksum(plain, crc32.MakeTable(crc32.Castagnoli))); got != want {
		t.Errorf("checksum %#x, want %#x", got, want)
	}
}

func TestEncodeIsDeterministic(t *testing.T) {
	m := histogramModel(20)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := must(Encode(m, true))
	runtime.GOMAXPROCS(4)
	if !bytes.Equal(one, must(Encode(m, true))) {
		t.Error("the bytes depend on GOMAXPROCS")
	}
}

func TestEncodeRefusesNil(t *testing.T) {
	for _, m := range []*fbs.ModelT{nil, {Relations: []*fbs.RelationT{nil}}} {
		if _, err := Encode(m, false); err == nil || !strings.Contains(err.Error(), "nil") {
			t.Errorf("got %v, want an error about nil", err)
		}
	}
}

func zstdTool(t *testing.T, input []byte, args ...string) []byte {
	t.Helper()
	if _, err := exec.LookPath("zstd"); err != nil {
		t.Skip("zstd is not installed")
	}
	cmd := exec.CommandContext(t.Context(), "zstd", args...)
	cmd.Stdin = bytes.NewReader(input)
	return must(cmd.Output())
}

// blockEdgeModel has streams at the sizes where a block's headers change.
func blockEdgeModel(sizes ...int) *fbs.ModelT {
	r := rand.New(rand.NewPCG(2, 0))
	relation := new(fbs.RelationT)
	for i, size := range sizes {
		data := make([]byte, size-word)
		for j := range data {
			data[j] = byte(i*32 + r.IntN(32))
		}
		relation.Columns = append(relation.Columns, &fbs.ColumnT{Histogram: &fbs.HistogramT{Values: data}})
	}
	return &fbs.ModelT{Relations: []*fbs.RelationT{relation}}
}

func TestZstdToolAgrees(t *testing.T) {
	edges := blockEdgeModel(1<<10-word, 1<<10, 1<<14-word, 1<<14, maxBlockSize, maxBlockSize+word)
	overWindow := &fbs.ModelT{Recipe: strings.Repeat("x", 1<<windowLog)}
	for _, m := range []*fbs.ModelT{{}, randomModel(1, 0), histogramModel(30), edges, overWindow} {
		plain, frame := must(Encode(m, false)), must(Encode(m, true))
		if !bytes.Equal(zstdTool(t, frame, "-d"), plain) {
			t.Error("zstd -d does not give the plain form")
		}
		if h := must(readFrame(frame)).header; h.FrameContentSize != uint64(len(plain)) {
			t.Errorf("the frame declares %d bytes of %d", h.FrameContentSize, len(plain))
		}
		checkAndClose(t, must(Load(frame)), m)
		checkAndClose(t, must(Load(zstdTool(t, plain, "--no-content-size"))), m)
	}
}

func TestLayoutBeatsGeneratedPack(t *testing.T) {
	m := histogramModel(40)
	best := must(zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedBestCompression), zstd.WithEncoderConcurrency(1)))
	plain := generatedPack(t, *m)
	interleaved, grouped := len(best.EncodeAll(plain, nil)), len(must(Encode(m, true)))
	t.Logf("plain %d, interleaved %d, grouped %d", len(plain), interleaved, grouped)
	if grouped > interleaved*9/10 {
		t.Errorf("grouped %d bytes, interleaved %d: want a tenth less", grouped, interleaved)
	}
}

func TestPackedSizeTracksEncode(t *testing.T) {
	m := histogramModel(40)
	estimate := 0
	for _, c := range m.Relations[0].Columns {
		h := c.Histogram
		h.Text = nil
		estimate += PackedSize(h.Values, h.Text, h.Rows.Lengths, h.Rows.Columns, h.Rows.Counts)
	}
	ratio := float64(estimate) / float64(len(must(Encode(m, true))))
	t.Logf("estimate over actual: %.3f", ratio)
	if ratio < 0.95 || ratio > 1.05 {
		t.Errorf("the estimate is %.3f of the actual size", ratio)
	}
	if got := PackedSize(nil, []byte{}); got != 0 {
		t.Errorf("empty streams take %d bytes", got)
	}
}

func BenchmarkEncode(b *testing.B) {
	m := histogramModel(100)
	b.SetBytes(int64(len(must(Encode(m, false)))))
	for b.Loop() {
		must(Encode(m, true))
	}
}

func BenchmarkOpen(b *testing.B) {
	m := histogramModel(100)
	for _, form := range []string{"plain", "compressed", "cached"} {
		b.Run(form, func(b *testing.B) {
			path := writeTemp(b, must(Encode(m, form != "plain")))
			var o Options
			if form == "cached" {
				o.CacheDir = b.TempDir()
			}
			for b.Loop() {
				if err := must(Open(path, o)).Close(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
