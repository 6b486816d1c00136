package label

import (
	"strings"
	"testing"
)

func TestDistance(t *testing.T) {
	for pair, want := range map[[2]string]int{
		{"", ""}: 0, {"", "abc"}: 3, {"users", "user"}: 1, {"users", "uesrs"}: 1, {"posts", "hosts"}: 1,
		{"abcd", "badc"}: 2, {"año", "ano"}: 1, {"score", "ordered"}: 5, {"Id", "iD"}: 0,
	} {
		a, b := fold(pair[0]), fold(pair[1])
		if distance(a, b) != want || distance(b, a) != want {
			t.Errorf("%q: got %d and %d, want %d", pair, distance(a, b), distance(b, a), want)
		}
	}
}

func TestHint(t *testing.T) {
	names := []string{"posts", "postLinks", "ports", "a\x1b"}
	for name, want := range map[string]string{
		"POSTLINK": `"postLinks"`, "pots": `"posts"`, "a": `"a\x1b"`, "posts" + strings.Repeat("links", 1<<16): `"postLinks"`,
	} {
		if got := Hint(name, names); got != "; did you mean "+want+"?" {
			t.Errorf("%.20s: got %q, want %s", name, got, want)
		}
	}
	if got := Hint("posts", nil); got != "" {
		t.Errorf("no names give %q", got)
	}
}
