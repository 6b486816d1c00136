package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// peer is an estimator and its estimate for each query, NaN where it has none.
type peer struct {
	name      string
	estimates []float64
}

// readPeers reads a tab-separated file with a column for each peer and a row for each query.
func readPeers(path string, queries int) ([]peer, error) {
	text, err := readFile(path)
	if err != nil {
		return nil, err
	}
	lines := strings.Split(strings.TrimRight(strings.TrimPrefix(text, "\ufeff"), "\r\n"), "\n")
	header, rows := lines[0], lines[1:]
	if len(rows) != queries {
		return nil, fmt.Errorf("%s has %s under its header, for %s", path, counted(len(rows), "row", "rows"), counted(queries, "query", "queries"))
	}
	var peers []peer
	for name := range strings.SplitSeq(header, "\t") {
		peers = append(peers, peer{name: strings.TrimSpace(name)})
	}
	for i, row := range rows {
		if err := addEstimates(peers, strings.Split(row, "\t")); err != nil {
			return nil, fmt.Errorf("%s: line %d: %w", path, i+2, err)
		}
	}
	return peers, nil
}

func addEstimates(peers []peer, cells []string) (err error) {
	if len(cells) != len(peers) {
		return fmt.Errorf("it has %s, and the header has %d", counted(len(cells), "column", "columns"), len(peers))
	}
	for i, cell := range cells {
		estimate := math.NaN()
		cell = strings.TrimSpace(cell)
		if cell != "" && cell != "-" {
			estimate, err = strconv.ParseFloat(cell, 64)
			if err != nil {
				return fmt.Errorf("%.40q is not a number", cell)
			}
		}
		peers[i].estimates = append(peers[i].estimates, estimate)
	}
	return nil
}
