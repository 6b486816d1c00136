package constant

import (
	"slices"
	"testing"
)

func TestParsePattern(t *testing.T) {
	for _, c := range []struct {
		pattern, escape string
		want            Pattern
		isPrefix        bool
	}{
		{"abc", `\`, Pattern{"abc", ""}, false},
		{"ab%%", `\`, Pattern{"ab", "%%"}, true},
		{"a_%", `\`, Pattern{"a", "_%"}, false},
		{`a\%\\%`, `\`, Pattern{`a%\`, "%"}, true},
		{`a\%`, "", Pattern{`a\`, "%"}, true},
		{"aé_", "é", Pattern{"a_", ""}, false},
	} {
		if got, err := ParsePattern(c.pattern, c.escape); err != nil || got != c.want || got.IsPrefix() != c.isPrefix {
			t.Errorf("%s ESCAPE %q: got %q, %v; want %q, a prefix: %v", c.pattern, c.escape, got, err, c.want, c.isPrefix)
		}
	}
	for pattern, escape := range map[string]string{`a\`: `\`, "a": "##"} {
		if got, err := ParsePattern(pattern, escape); err == nil {
			t.Errorf("%s ESCAPE %q: got %q, want an error", pattern, escape, got)
		}
	}
}

func TestParseArray(t *testing.T) {
	for text, want := range map[string][]Value{
		" { } ":                 nil,
		"{1, a b ,Null}":        {Text("1"), Text("a b"), {}},
		`{"NULL","a,\"}\\",""}`: {Text("NULL"), Text(`a,"}\`), Text("")},
	} {
		if got, ok := ParseArray(text); !ok || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v; want %v", text, got, ok, want)
		}
	}
	for _, text := range []string{"", "1,2", "{1", "{1,}", "{,1}", "{{1},{2}}", `{"a}`, `{"a"b}`} {
		if got, ok := ParseArray(text); ok {
			t.Errorf("%s is read as the array %v", text, got)
		}
	}
}
