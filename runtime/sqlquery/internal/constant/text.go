package constant

import (
	"errors"
	"strings"
	"unicode/utf8"
)

// Pattern is a LIKE pattern, cut at its first wildcard.
type Pattern struct {
	Fixed string // the text before it, without escapes
	Rest  string // the pattern from it on
}

// IsPrefix reports whether the pattern matches just the texts that start with Fixed.
func (p Pattern) IsPrefix() bool { return p.Rest != "" && strings.Trim(p.Rest, "%") == "" }

// ParsePattern reads a LIKE pattern. An empty escape means that there is none.
func ParsePattern(pattern, escape string) (Pattern, error) {
	if utf8.RuneCountInString(escape) > 1 {
		return Pattern{}, errors.New("the ESCAPE of LIKE must be one character")
	}
	if escape == "" || !strings.Contains(pattern, escape) {
		at := strings.IndexAny(pattern, "%_")
		if at < 0 {
			at = len(pattern)
		}
		return Pattern{pattern[:at], pattern[at:]}, nil
	}
	var fixed strings.Builder
	escaped := false
	for i, r := range pattern {
		switch {
		case !escaped && string(r) == escape:
			escaped = true
		case !escaped && (r == '%' || r == '_'):
			return Pattern{fixed.String(), pattern[i:]}, nil
		default:
			escaped = false
			fixed.WriteRune(r)
		}
	}
	if escaped {
		return Pattern{}, errors.New("a LIKE pattern ends with its escape character")
	}
	return Pattern{Fixed: fixed.String()}, nil
}

// ParseArray reads an array of one dimension, such as {1,"a b",NULL}.
func ParseArray(text string) (elements []Value, ok bool) {
	text, opened := strings.CutPrefix(strings.TrimSpace(text), "{")
	text, closed := strings.CutSuffix(text, "}")
	if !opened || !closed || strings.TrimSpace(text) == "" {
		return nil, opened && closed
	}
	for more := true; more; {
		var element Value
		element, text, ok = cutElement(strings.TrimSpace(text))
		if !ok {
			return nil, false
		}
		elements = append(elements, element)
		text, more = strings.CutPrefix(strings.TrimSpace(text), ",")
	}
	return elements, text == ""
}

func cutElement(text string) (element Value, rest string, ok bool) {
	if !strings.HasPrefix(text, `"`) {
		end := strings.IndexAny(text, `,"{}\`)
		if end < 0 {
			end = len(text)
		}
		if word := strings.TrimSpace(text[:end]); !strings.EqualFold(word, "null") {
			element = Text(word)
		}
		return element, text[end:], end > 0
	}
	var quoted strings.Builder
	for i := 1; i < len(text); i++ {
		if text[i] == '"' {
			return Text(quoted.String()), text[i+1:], true
		}
		if text[i] == '\\' && i+1 < len(text) {
			i++
		}
		quoted.WriteByte(text[i])
	}
	return element, "", false
}
