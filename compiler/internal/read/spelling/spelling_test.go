package spelling

import (
	"testing"

	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

const refused = "refused"

func spell(t schema.Type, key uint64, ok bool) string {
	if !ok {
		return refused
	}
	return value.Format(t, key)
}

func TestDecimalsAndTheirMarks(t *testing.T) {
	for _, c := range []struct {
		text, withPoint, withComma string
		only                       Mark
	}{
		{" +12 ", "12", "12", ""},
		{"1,234", "1234", "1.234", ""},
		{"1.5", "1.5", refused, Point},
		{"0,125", refused, "0.125", Comma},
		{"1234,567", refused, "1234.567", Comma},
		{"1,234.5", "1234.5", refused, Point},
		{"1.234,5", refused, "1234.5", Comma},
		{"1,23,456", "123456", refused, Point},
		{"1.23.456", refused, refused, ""},
		{"1'234.5", "1234.5", refused, Point},
		{"1\u202f234,5", refused, "1234.5", Comma},
		{"1 234,567", refused, "1234.567", Comma},
		{"(2.5)", "-2.5", refused, Point},
		{"2,5-", refused, "-2.5", Comma},
		{"\u22127", "-7", "-7", ""},
		{"(-7)", refused, refused, ""},
		{"-", refused, refused, ""},
		{"", refused, refused, ""},
	} {
		for mark, want := range map[Mark]string{Point: c.withPoint, Comma: c.withComma} {
			key, ok := Number(schema.Decimal, c.text, mark)
			if got := spell(schema.Decimal, key, ok); got != want {
				t.Errorf("%q with %q: got %s, want %s", c.text, mark, got, want)
			}
		}
		if got := MarkOf(c.text); got != c.only {
			t.Errorf("the mark of %q: got %q, want %q", c.text, got, c.only)
		}
	}
}

func TestIntegersLoseNoDigit(t *testing.T) {
	for text, want := range map[string]string{
		"12.00":                       "12",
		"12.5":                        refused,
		"9,007,199,254,740,993.0":     "9007199254740993", // which no float64 holds
		"9223372036854775808":         refused,
		"(9,223,372,036,854,775,808)": "-9223372036854775808",
		"1.5E+3":                      "1500",
		"1.23457E+11":                 refused, // a spreadsheet has rounded it
		"NaN":                         refused,
	} {
		key, ok := Number(schema.Integer, text, Point)
		if got := spell(schema.Integer, key, ok); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func readDate(t schema.Type, text string, order Order) string {
	d, ok := SplitDate(text)
	if !ok {
		return refused
	}
	key, ok := d.Key(t, order)
	return spell(t, key, ok)
}

func TestDatesAndTheirOrders(t *testing.T) {
	for _, c := range []struct {
		text, dayFirst, monthFirst string
		only                       Order
	}{
		{"03/04/2020", "2020-04-03", "2020-03-04", ""},
		{"31.1.2024", "2024-01-31", refused, DayFirst},
		{"1-31-2024", refused, "2024-01-31", MonthFirst},
		{"2024/3/4", "2024-03-04", "2024-03-04", ""},
		{"4 Sept 2024", "2024-09-04", "2024-09-04", ""},
		{"OCTOBER 4, 2024", "2024-10-04", "2024-10-04", ""},
		{"31/12/68", "2068-12-31", refused, ""}, // the year could be first
		{"31-Dec-69", "1969-12-31", "1969-12-31", ""},
		{"29/02/2023", refused, refused, ""},
		{"4 Ju 2024", refused, refused, ""},
		{"3/4", refused, refused, ""},
		{"1.2.3.4", refused, refused, ""},
	} {
		for order, want := range map[Order]string{DayFirst: c.dayFirst, MonthFirst: c.monthFirst} {
			if got := readDate(schema.Date, c.text, order); got != want {
				t.Errorf("%q as %s: got %s, want %s", c.text, order, got, want)
			}
		}
		if got := OrderOf(c.text); got != c.only {
			t.Errorf("the order of %q: got %q, want %q", c.text, got, c.only)
		}
	}
}

func TestClocks(t *testing.T) {
	for text, want := range map[string]string{
		"24/01/31":                 "2024-01-31 00:00:00",
		"24/01/31T13:05:09":        "2024-01-31 13:05:09",
		"24/01/31 12:05 AM":        "2024-01-31 00:05:00",
		"24/01/31 12:05pm":         "2024-01-31 12:05:00",
		"January 31, 2024 1:05 PM": "2024-01-31 13:05:00",
		"24/01/31 00:30:00+01":     "2024-01-30 23:30:00",
		"24/01/31 13:05 PM":        refused,
		"24/01/31 noon":            refused,
	} {
		if got := readDate(schema.Timestamp, text, YearFirst); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}
