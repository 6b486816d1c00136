package source

import (
	"fmt"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/compiler/internal/read/delimited"
	"github.com/glue-cardest/glue/compiler/internal/read/spelling"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

// maxTextSize bounds one value of a text column, which is held in memory.
const maxTextSize = 16 << 20

var (
	// nullWords spell NULL in any column, unless they are quoted.
	nullWords = []string{`\N`, "NULL"}
	// missingWords also do in a column that is not text, where they can mean nothing else.
	missingWords = []string{`\N`, "NULL", "null", "Null", "NA", "N/A", "n/a", "#N/A", "None", "NaT"}
)

// fields turns the fields of one file into values.
type fields struct {
	file           *delimited.File
	options        *Options
	nulls, missing []string
	longestNull    int
	// mark and order return the file's conventions, or "" if nothing settles them.
	mark  func() spelling.Mark
	order func() spelling.Order
	// literal reports whether the nullWords are just text in this file.
	literal func() bool
}

func newFields(file *delimited.File, options *Options) *fields {
	p := &fields{file: file, options: options, nulls: nullWords, missing: missingWords}
	switch {
	case options.Nulls != nil:
		p.nulls, p.missing = options.Nulls, options.Nulls
	case file.Quoting == delimited.Backslashes:
		p.nulls = nullWords[:1]
	}
	for _, word := range p.nulls {
		p.longestNull = max(p.longestNull, len(word))
	}
	return p
}

func (p *fields) appendField(v *Vector, t schema.Type, f *delimited.Field) error {
	if t == schema.Text {
		return p.appendText(v, f)
	}
	if f.Text == "" {
		v.appendKey(0, true)
		return nil
	}
	key, ok := value.Parse(t, f.Text)
	if !ok || p.options.Nulls != nil || t == schema.Decimal && mayBeGrouped(f.Text) {
		return p.appendRespelled(v, t, f.Text)
	}
	v.appendKey(key, false)
	return nil
}

// mayBeGrouped reports whether a plain number's point could set off thousands.
func mayBeGrouped(s string) bool {
	return len(s) > 4 && (s[len(s)-4] == '.' || s[len(s)-1] == ' ') // which may hide one
}

func (p *fields) isNull(f *delimited.Field) bool {
	if f.Text == "" {
		return p.file.Quoting != delimited.Backslashes && (!f.Quoted || p.file.AllQuoted)
	}
	return (!f.Quoted || p.file.AllQuoted) && slices.Contains(p.nulls, f.Text) && !p.literal()
}

func (p *fields) isMissing(text string) bool { return text == "" || slices.Contains(p.missing, text) }

func (p *fields) appendText(v *Vector, f *delimited.Field) error {
	if len(f.Text) <= p.longestNull && p.isNull(f) {
		v.appendText("", true)
		return nil
	}
	if err := checkTextSize(len(f.Text)); err != nil {
		return err
	}
	text, err := p.file.Text(f.Text)
	v.appendText(text, false)
	return err
}

func checkTextSize(size int) error {
	if size > maxTextSize {
		return fmt.Errorf("the value is longer than %d MiB", maxTextSize>>20)
	}
	return nil
}

// appendRespelled is the slow path, for all that PostgreSQL would not write.
func (p *fields) appendRespelled(v *Vector, t schema.Type, text string) error {
	text, err := p.file.Text(text)
	if err != nil {
		return err
	}
	text = strings.TrimSpace(text)
	if p.isMissing(text) {
		v.appendKey(0, true)
		return nil
	}
	key, ok := value.Parse(t, text)
	switch {
	case ok && (t != schema.Decimal || !mayBeGrouped(text)):
	case t == schema.Integer || t == schema.Decimal:
		key, err = p.number(t, text)
	case t == schema.Date || t == schema.Timestamp:
		key, err = p.date(t, text)
	default:
		err = invalid(t, text, "")
	}
	v.appendKey(key, false)
	return err
}

func invalid(t schema.Type, text, advice string) error {
	return fmt.Errorf("%.*q is not a valid %v%s", delimited.MaxQuoted, text, t, advice)
}
