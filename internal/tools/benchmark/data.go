package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// dataSet is a database with the suites that were chosen of it.
type dataSet struct {
	name, folder string
	suites       []string
}

func (d *dataSet) queries(suite string) string {
	return filepath.Join(d.folder, "workloads", suite+".sql")
}

func (d *dataSet) peers(suite string) string {
	return filepath.Join(d.folder, "workloads", suite+".peers.tsv")
}

// findDataSets returns the named data sets, or all, that have one of the named
// suites. Without names, a suite counts if it has peers.
func findDataSets(folder string, sets, suites []string) ([]*dataSet, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	var found []*dataSet
	var allSets, allSuites []string
	for _, entry := range entries {
		d := &dataSet{name: entry.Name(), folder: filepath.Join(folder, entry.Name())}
		if !exists(filepath.Join(d.folder, "schema.sql")) {
			continue
		}
		allSets = append(allSets, d.name)
		if len(sets) > 0 && !slices.Contains(sets, d.name) {
			continue
		}
		own, err := d.listSuites()
		if err != nil {
			return nil, err
		}
		for _, suite := range own {
			if slices.Contains(suites, suite) || len(suites) == 0 && exists(d.peers(suite)) {
				d.suites = append(d.suites, suite)
			}
		}
		allSuites = append(allSuites, own...)
		if len(d.suites) > 0 {
			found = append(found, d)
		}
	}
	err = errors.Join(checkNames("data set", sets, allSets), checkNames("suite", suites, allSuites))
	if err == nil && len(found) == 0 {
		err = fmt.Errorf("%s holds no folder with schema.sql, workloads/NAME.sql and workloads/NAME.peers.tsv", folder)
	}
	return found, err
}

func (d *dataSet) listSuites() (names []string, err error) {
	files, err := os.ReadDir(filepath.Join(d.folder, "workloads"))
	for _, file := range files {
		if name, ok := strings.CutSuffix(file.Name(), ".sql"); ok {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names, err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
