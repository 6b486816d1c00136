package keys

import (
	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
)

// number gives every row of a domain's links its key, one column at a time.
func (d *Domain) number(db *dataset.Database, known dataset.Dictionary) {
	for at := range d.Links[0].Columns {
		part := &dataset.Column{Type: db.Tables[d.Links[0].Table].Columns[d.Links[0].Columns[at]].Type, Dictionary: known}
		for _, l := range d.Links {
			part.Dictionary = dataset.Union(&part.Dictionary, &db.Tables[l.Table].Columns[l.Columns[at]].Dictionary)
		}
		codes := make([][]uint32, len(d.Links))
		for i, l := range d.Links {
			codes[i] = db.Tables[l.Table].Columns[l.Columns[at]].CodesIn(&part.Dictionary)
		}
		if at > 0 {
			d.extend(part, codes)
			continue
		}
		d.Keys, d.Parts = part.Len(), []*dataset.Column{part}
		for i, l := range d.Links {
			l.KeyOf = codes[i]
		}
	}
}

// extend adds a column to the key. Keys are numbered as they are met.
func (d *Domain) extend(part *dataset.Column, codes [][]uint32) {
	numbers := make(map[uint64]uint32, d.Keys)
	shorter := []uint32{0} // by key
	part.Codes = []uint32{0}
	for i, l := range d.Links {
		keyOf := make([]uint32, len(l.KeyOf))
		for row, key := range l.KeyOf {
			code := codes[i][row]
			if key == 0 || code == 0 {
				continue
			}
			pair := uint64(key)<<32 | uint64(code)
			keyOf[row] = numbers[pair]
			if keyOf[row] == 0 {
				keyOf[row], numbers[pair] = uint32(len(shorter)), uint32(len(shorter))
				shorter, part.Codes = append(shorter, key), append(part.Codes, code)
			}
		}
		l.KeyOf = keyOf
	}
	for _, earlier := range d.Parts {
		was := earlier.Codes
		earlier.Codes = shorter
		if was != nil {
			earlier.Codes = make([]uint32, len(shorter))
			for key, short := range shorter {
				earlier.Codes[key] = was[short]
			}
		}
	}
	d.Keys, d.Parts = len(shorter)-1, append(d.Parts, part)
}
