package protocol

import (
	"bytes"
	"encoding/hex"
	"errors"
	"io"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/schema"
)

func everything() *Request {
	a, b := Column{0, "a"}, Column{1, "b"}
	values := []Value{{}, {Kind: Int, Int: -5}, {Kind: Float, Float: 2.5}, {Kind: Bool, Int: 1}, {Kind: Time, Int: 1e15}, {Kind: Text, Text: "é"}}
	return &Request{
		Version: Version,
		Tables:  []Table{{"public", "t", 10, 77}, {"", "u", Unstated, 0}},
		Joins:   []algebra.Join{{Kind: algebra.Semi, Left: 1, Right: 2}},
		Classes: [][]Column{{a, b}},
		Clauses: []Clause{{On: 1, Tables: 3, Selectivity: 0.25, Cond: Cond{Kind: Or, Operands: []Cond{
			{Kind: Opaque}, {Kind: Compare, Column: a, Op: schema.Less, Values: values[1:2]}, {Kind: In, Column: b, Values: values},
			{Kind: Prefix, Column: a, Values: values[5:]}, {Kind: Columns, Column: a, Op: schema.NotEqual, Other: b},
			{Kind: Not, Operands: []Cond{{Kind: And, Operands: []Cond{{Kind: IsNull, Column: a}}}}},
		}}}},
		Want: []algebra.Rels{1, 3},
	}
}

func TestRoundTrip(t *testing.T) {
	reply := &Reply{Version: Version, Wanted: []Wanted{{2, 1 << 40, []string{"a", "b"}}}, Unknown: 4, Unpriced: []int{7}, Subplans: []Subplan{{1, 0}, {1 << 63, 1e300}}}
	stream := bytes.NewReader(reply.Append(everything().Append(nil)))
	gotRequest, gotReply := Request{Version: Version}, Reply{Version: Version}
	for want, decode := range []func([]byte) error{RequestFrame: gotRequest.Decode, ReplyFrame: gotReply.Decode} {
		header, body, err := ReadFrame(stream, nil, MaxReply)
		err = errors.Join(err, decode(body))
		if err != nil || header != (Header{Version, FrameKind(want)}) {
			t.Fatalf("got a frame %v and %v, want kind %d", header, err, want)
		}
	}
	if diff := cmp.Diff(everything(), &gotRequest) + cmp.Diff(reply, &gotReply); diff != "" {
		t.Error(diff)
	}
	if _, _, err := ReadFrame(stream, nil, MaxReply); !errors.Is(err, io.EOF) {
		t.Errorf("at the end: %v", err)
	}
}

func TestSurveyRoundTrip(t *testing.T) {
	five, text := Value{Kind: Int, Int: 5}, Value{Kind: Text, Text: "é"}
	want := &Survey{
		Table: Table{"public", "t", 10, 77}, System: 1 << 63, Database: 5, OID: 1 << 31, Next: 1 << 33, Pages: 3,
		Columns: []SurveyedColumn{{"a", 2, []Analysis{{9, 10, 8, 0.1, []Share{{five, 0.5}}, 0.2, []Share{{five, 0}, {five, 0.4}}}}}, {Name: "b"}},
		Sampled: []Page{{7, 2}}, Examples: [][]Field{{{0, five}, {1, text}}},
	}
	body := want.Append(nil)[headerSize:]
	got, err := DecodeSurvey(body)
	if diff := cmp.Diff(want, got); diff != "" || err != nil {
		t.Error(diff, err)
	}
	for size := range body {
		if _, err := DecodeSurvey(body[:size]); !errors.Is(err, ErrMalformed) {
			t.Errorf("with %d of %d bytes: %v", size, len(body), err)
		}
	}
	want.Examples[0][1].Column = 2
	if _, err := DecodeSurvey(want.Append(nil)[headerSize:]); !errors.Is(err, ErrMalformed) {
		t.Errorf("with a field of no column: %v", err)
	}
}

func TestDocumentedExample(t *testing.T) {
	page, err := os.ReadFile("../../../docs/protocol.md")
	if err != nil {
		t.Fatal(err)
	}
	pairs := bytes.Join(regexp.MustCompile(`(?m)^(?:[0-9a-f]{2} )+`).FindAll(page, -1), nil)
	request := Request{Tables: []Table{{"", "pets", Unstated, 0}}, Clauses: []Clause{{Tables: 1, Selectivity: 0.5, Cond: Cond{
		Kind: Compare, Column: Column{0, "age"}, Op: schema.Less, Values: []Value{{Kind: Int, Int: 3}},
	}}}}
	want := hex.EncodeToString((&Reply{Subplans: []Subplan{{1, 2}}}).Append(request.Append(nil)))
	if got := strings.ReplaceAll(string(pairs), " ", ""); got != want {
		t.Errorf("the page has\n%s, want\n%s", got, want)
	}
}

func TestMalformedRequests(t *testing.T) {
	for cause, spoil := range map[string]func(*Request){
		"no tables":         func(r *Request) { r.Tables = nil },
		"65 tables":         func(r *Request) { r.Tables = make([]Table, 65) },
		"row count":         func(r *Request) { r.Tables[0].Rows = math.NaN() },
		"kind of join":      func(r *Request) { r.Joins[0].Kind = 9 },
		"both sides":        func(r *Request) { r.Joins[0].Left = 3 },
		"a set is empty":    func(r *Request) { r.Want[0] = 4 },
		"a column is of":    func(r *Request) { r.Clauses[0].Tables = 1 },
		"of a join":         func(r *Request) { r.Clauses[0].On = 2 },
		"selectivity":       func(r *Request) { r.Clauses[0].Selectivity = 1.5 },
		"kind of condition": func(r *Request) { r.Clauses[0].Cond.Kind = 99 },
		"operator":          func(r *Request) { r.Clauses[0].Cond.Operands[1].Op = 6 },
		"kind of constant":  func(r *Request) { r.Clauses[0].Cond.Operands[2].Values[0].Kind = 6 },
		"too many parts":    func(r *Request) { r.Clauses[0].Cond.Operands = make([]Cond, maxItems) },
		"too deeply": func(r *Request) {
			for range MaxDepth {
				r.Clauses[0].Cond = Cond{Kind: Not, Operands: []Cond{r.Clauses[0].Cond}}
			}
		},
	} {
		r := everything()
		spoil(r)
		if err := (&Request{Version: Version}).Decode(r.Append(nil)[headerSize:]); !errors.Is(err, ErrMalformed) || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want an error with %q", err, cause)
		}
	}
	body := everything().Append(nil)[headerSize:]
	body = append(body, 0)
	for size := range len(body) + 1 {
		if err := (&Request{Version: Version}).Decode(body[:size]); (err == nil) != (size == len(body)-1) {
			t.Errorf("with %d of %d bytes: %v", size, len(body)-1, err)
		}
	}
}
