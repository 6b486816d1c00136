package serve

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/internal/serve/protocol"
)

func number(n int64) protocol.Value { return protocol.Value{Kind: protocol.Int, Int: n} }

// petSurvey is of one page with the pets of so many litters.
func petSurvey(litters int) *protocol.Survey {
	return &protocol.Survey{
		Table:   protocol.Table{Name: "pets", Rows: protocol.Unstated, Stamp: uint64(1 + litters)},
		Columns: []protocol.SurveyedColumn{{Name: "owner", Number: 1}, {Name: "age", Number: 2}},
		Pages:   1, Sampled: []protocol.Page{{Rows: 4 * litters}},
		Examples: [][]protocol.Field{{{Column: 0, Value: number(1)}, {Column: 1, Value: number(8)}}},
	}
}

func TestASurveyIsWantedOnceForEachStamp(t *testing.T) {
	m := openPets(t)
	var logged []string
	m.Logf = func(format string, args ...any) { logged = append(logged, fmt.Sprintf(format, args...)) }
	for _, c := range []struct {
		litters int
		want    []protocol.Subplan
		log     string
	}{
		{1, []protocol.Subplan{{Tables: 1, Rows: 4}}, ""},
		{0, nil, "100% of its rows have been deleted"},
		{2, []protocol.Subplan{{Tables: 1, Rows: 8}}, "trusted again"},
	} {
		survey := petSurvey(c.litters)
		request := &protocol.Request{Version: 2, Tables: []protocol.Table{survey.Table}}
		var before, after protocol.Reply
		logged = nil
		check(t, m.NewAnswerer()(request, &before))
		check(t, m.NewAnswerer()(&protocol.Request{Survey: survey}, &protocol.Reply{}))
		check(t, m.NewAnswerer()(request, &after))
		if before.Unknown != 1 || len(before.Wanted) != 1 || !slices.Equal(before.Wanted[0].Columns, []string{"owner", "age"}) {
			t.Errorf("%d litters, before the survey: %+v", c.litters, before)
		}
		if len(after.Wanted) > 0 || !slices.Equal(after.Subplans, c.want) || (len(logged) > 0) != (c.log != "") || !strings.Contains(strings.Join(logged, ""), c.log) {
			t.Errorf("%d litters, after the survey: %+v, and logged %q", c.litters, after, logged)
		}
	}
}

func TestASmallTableFromFilesIsVerified(t *testing.T) {
	answer := openPets(t).NewAnswerer()
	ids := protocol.Analysis{Rows: 3, Sampled: 3, Rarest: 0.5, Bounds: []protocol.Share{{Value: number(1)}, {Value: number(2), Share: 0.5}, {Value: number(3), Share: 0.5}}}
	survey := &protocol.Survey{
		Table: protocol.Table{Name: "owners", Rows: 3, Stamp: 1}, Pages: 1, Sampled: []protocol.Page{{Rows: 3, Newer: 3}},
		Columns: []protocol.SurveyedColumn{{Name: "id", Number: 1, Analyses: []protocol.Analysis{ids}}},
	}
	var reply protocol.Reply
	check(t, answer(&protocol.Request{Survey: survey}, &reply))
	check(t, answer(&protocol.Request{Version: 2, Tables: []protocol.Table{survey.Table}}, &reply))
	if !slices.Equal(reply.Subplans, []protocol.Subplan{{Tables: 1, Rows: 3}}) {
		t.Errorf("%+v", reply)
	}
}
