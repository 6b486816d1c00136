package promises

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/glue-cardest/glue/internal/testing/shop"
)

const (
	exchangesFile = "protocol.jsonl"
	// served is the frozen artifact that answers.
	served = "spn"
)

// exchange is all that passes on one connection.
type exchange struct {
	Name    string   `json:"name"`
	Flags   []string `json:"flags,omitempty"` // of the server
	Answers []answer `json:"answers"`
	Sent    wire     `json:"sent"`

	counted float64 // the true rows of the last sub-plan, where no model is exact
}

// play returns what a server of a model answers in each exchange.
func (p product) play(model string, exchanges []exchange) (answers [][]answer, err error) {
	usual := p.serve(model)
	defer usual.stop()
	for _, e := range exchanges {
		s := server{usual.socket, func() {}}
		if len(e.Flags) > 0 {
			s = p.serve(model, e.Flags...)
		}
		got, err := s.converse(e.Sent)
		s.stop()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", e.Name, err)
		}
		answers = append(answers, got)
	}
	return answers, nil
}

// recordExchanges takes the truth from a model of the same rows that has a region for
// each. That is exact for joins on keys, and gives a meaning to stated sizes and selectivities.
func (p product) recordExchanges() []byte {
	data, exact := filepath.Join(scratch, "shop"), filepath.Join(scratch, "exact.glue")
	must(shop.Write(context.Background(), data, 5000, 1))
	must(output(p.command("gluec", "check", frozenArtifact(served), data, "--threshold", "0")))
	must(output(p.command("gluec", "build", data, "-o", exact, "--regions", "4096", "--budget", "16MiB")))
	exchanges := slices.Concat(answered(), refused())
	answers, truths := must(p.play(frozenArtifact(served), exchanges)), must(p.play(exact, exchanges))
	var lines bytes.Buffer
	encoder := json.NewEncoder(&lines)
	encoder.SetEscapeHTML(false)
	for i, e := range exchanges {
		e.Answers = answers[i]
		if !slices.EqualFunc(e.Answers, truths[i], answer.hasFormOf) {
			panic(fmt.Sprintf("%s: the exact model answers %+v, and the frozen one %+v", e.Name, truths[i], e.Answers))
		}
		for j := range e.Answers {
			for _, rows := range truths[i][j].Rows {
				e.Answers[j].Truth = append(e.Answers[j].Truth, math.Round(100*rows)/100) // less the noise of float32
			}
		}
		if e.counted > 0 {
			truth := e.Answers[0].Truth
			truth[len(truth)-1] = e.counted
		}
		must(0, encoder.Encode(e))
	}
	return lines.Bytes()
}

// hasFormOf compares all but the rows, and the words of a refusal.
func (a answer) hasFormOf(b answer) bool {
	return (a.Refusal == "") == (b.Refusal == "") && a.Unknown == b.Unknown && slices.Equal(a.Unpriced, b.Unpriced) && slices.Equal(a.Subplans, b.Subplans)
}

func (a answer) keeps(recorded answer) bool {
	if !a.hasFormOf(recorded) {
		return false
	}
	for i, rows := range a.Rows {
		if !Agrees(rows, recorded.Rows[i], recorded.Truth[i]) {
			return false
		}
	}
	return true
}

func TestProtocol(t *testing.T) {
	eachRelease(t, func(t *testing.T, recorded fs.FS) {
		var exchanges []exchange
		for line := range bytes.Lines(must(fs.ReadFile(recorded, exchangesFile))) {
			var e exchange
			must(0, json.Unmarshal(line, &e))
			exchanges = append(exchanges, e)
		}
		answers, err := today().play(frozenArtifact(served), exchanges)
		if err != nil || len(exchanges) == 0 {
			t.Fatalf("%d exchanges: %v", len(exchanges), err)
		}
		for i, e := range exchanges {
			if !slices.EqualFunc(answers[i], e.Answers, answer.keeps) {
				t.Errorf("%s:\n     got %+v\nreleased %+v", e.Name, answers[i], e.Answers)
			}
		}
	})
}

func TestOnlyBetterRowsPassTheProtocolCheck(t *testing.T) {
	recorded := answer{Unknown: 2, Unpriced: []uint32{0}, Subplans: []uint64{1}, Rows: []float64{200}, Truth: []float64{100}}
	for rows, want := range map[float64]bool{200: true, 203: true, 100: true, 51: true, 205: false, 48: false, -1: false, math.Inf(1): false, math.NaN(): false} {
		a := recorded
		a.Rows = []float64{rows}
		if a.keeps(recorded) != want {
			t.Errorf("%g rows: want %v", rows, want)
		}
	}
	for _, change := range []func(*answer){
		func(a *answer) { a.Refusal = "no" },
		func(a *answer) { a.Unknown = 0 },
		func(a *answer) { a.Unpriced = nil },
		func(a *answer) { a.Subplans = []uint64{4} },
	} {
		a := recorded
		change(&a)
		if a.keeps(recorded) {
			t.Errorf("%+v passes", a)
		}
	}
}
