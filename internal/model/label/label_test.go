package label

import (
	"math"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/schema"
)

func TestName(t *testing.T) {
	for name, want := range map[string]string{
		"OwnerId":                "OwnerId",
		"order":                  `"order"`,
		"":                       `""`,
		`a "b" \`:                `"a ""b"" \"`,
		"\x1b[2J\\\n\U000e0001":  `U&"\001B[2J\\\000A\+0E0001"`,
		"\xff":                   "\"\uFFFD\"",
		strings.Repeat("x", 500): `"` + strings.Repeat("x", maxRunes) + `"…`,
	} {
		if got := Name(name); got != want {
			t.Errorf("Name(%q) = %s, want %s", name, got, want)
		}
	}
}

func TestValue(t *testing.T) {
	for want, v := range map[string]valueset.Literal{
		"NULL":         {},
		"'it''s'":      {Type: schema.Text, Text: "it's", Valid: true},
		"-3":           {Type: schema.Integer, Key: value.IntKey(-3), Valid: true},
		"'-Infinity'":  {Type: schema.Decimal, Key: value.FloatKey(math.Inf(-1)), Valid: true},
		"'1970-01-02'": {Type: schema.Date, Key: value.IntKey(1), Valid: true},
	} {
		if got := Value(v); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
