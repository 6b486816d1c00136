package plan

// bind looks up the values of every filter, and settles what depends on them.
func (p *Plan) bind() (err error) {
	p.Release(Mark{})
	for f := range p.Filters {
		if p.Filters[f].Bound, err = p.rebind(f, Change{}); err != nil {
			return err
		}
	}
	if err := p.bindBlocks(); err != nil {
		return err
	}
	p.Pins = p.Pins[:0]
	if p.pinnable {
		p.bindPins()
	}
	if p.resized {
		p.bindGrowth()
	}
	p.chooseRoots()
	return nil
}

// bindBlocks prices the guesses, and conditions each block's key filter on its left side's.
func (p *Plan) bindBlocks() error {
	for i := range p.Blocks {
		b := &p.Blocks[i]
		b.Thin, b.GateShare, b.Growth, b.Given = float64(count(!b.Never)), 1, 1, nil
		if b.Root == None || p.Nodes[b.Parent].On == None || len(b.Viewer.Columns) > 1 {
			continue
		}
		b.Given = p.Filters[p.Nodes[b.Parent].On].Find(b.Viewer.Columns[0])
		if b.Given != nil {
			p.given[0] = *b.Given
			b.Among = p.Narrow(&p.Filters[p.Nodes[b.Root].On].Bound, p.given[:])
		}
	}
	p.Having = 1
	for _, g := range p.Guesses {
		share, err := p.guess(g)
		if err != nil {
			return err
		}
		switch {
		case g.Gate:
			p.Blocks[g.Block].GateShare *= share
		case g.Block == 0 && g.Cond != None && p.Grouped && p.Query.Conds[g.Cond].Rels == 0:
			p.Having *= share
		default:
			p.Blocks[g.Block].Thin *= share
		}
	}
	return nil
}
