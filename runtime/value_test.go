package runtime_test

import (
	"testing"
	"time"

	"github.com/glue-cardest/glue/runtime"
)

func TestValuesReadBack(t *testing.T) {
	type reading struct {
		spelling string
		null     bool
		integer  int64
		decimal  float64
		time     time.Time
		text     string
	}
	noon := time.Date(1969, 7, 20, 12, 0, 0, 5000, time.UTC)
	for v, want := range map[runtime.Value]reading{
		runtime.Null():      {spelling: "NULL", null: true},
		runtime.Param(3):    {spelling: "$3", null: true},
		runtime.Int(-7):     {spelling: "-7", integer: -7, decimal: -7},
		runtime.Float(2.5):  {spelling: "2.5", decimal: 2.5},
		runtime.Bool(true):  {spelling: "true", integer: 1, decimal: 1},
		runtime.Text("a\n"): {spelling: `"a\n"`, text: "a\n"},
		runtime.Time(noon.In(time.FixedZone("", 3600))): {spelling: "1969-07-20 12:00:00.000005", time: noon},
	} {
		if got := (reading{v.String(), v.IsNull(), v.Int(), v.Float(), v.Time(), v.Text()}); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestValuesCompareAcrossTypes(t *testing.T) {
	t.Parallel()
	m := loadFiles(t, petFiles)
	april := time.Date(2024, 4, 11, 0, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		sql   string
		value runtime.Value
		want  float64
	}{
		{"pets WHERE age < $1", runtime.Float(5.5), 3},
		{"pets WHERE age = $1", runtime.Float(5.5), 0},
		{"pets WHERE age = $1", runtime.Text("5"), 1},
		{"pets WHERE age <> $1", runtime.Null(), 0},
		{"visits WHERE day < $1", runtime.Time(april), 1},
		{"visits WHERE day < $1", runtime.Time(april.Add(time.Second)), 2},
	} {
		q := bind(t, m, "SELECT * FROM "+c.sql)
		check(t, q.Set(1, c.value))
		if got := must(m.NewEstimator().Estimate(q))(t); got != c.want {
			t.Errorf("%s with %v: got %v rows, want %v", c.sql, c.value, got, c.want)
		}
	}
}
