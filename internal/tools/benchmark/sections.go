package main

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"runtime"

	"github.com/glue-cardest/glue/internal/report/figures"
)

func (b *benchmark) hardware(context.Context) error {
	processor := "an unknown processor"
	if info, err := os.ReadFile("/proc/cpuinfo"); err == nil {
		if name := regexp.MustCompile(`(?m)^model name\s*: (.+)$`).FindSubmatch(info); name != nil {
			processor = string(name[1])
		}
	}
	return b.section("Hardware", fmt.Sprintf("%d cores of %s, %s/%s, %s.",
		runtime.GOMAXPROCS(0), processor, runtime.GOOS, runtime.GOARCH, runtime.Version()))
}

// eachSuite fills a grid for each data set, by calling fill for every recipe and suite of it.
func (b *benchmark) eachSuite(fill func(*grid, recipe, string) error) (grids []*grid, err error) {
	for _, d := range b.data {
		g := newGrid(d.name)
		for _, suite := range d.suites {
			for _, r := range b.recipes(d) {
				if err := fill(g, r, suite); err != nil {
					return nil, err
				}
			}
		}
		grids = append(grids, g)
	}
	return grids, nil
}

func (b *benchmark) accuracy(ctx context.Context) error {
	grids, err := b.eachSuite(func(g *grid, r recipe, suite string) error {
		estimators, err := b.evaluate(ctx, r, suite)
		if err != nil {
			return err
		}
		g.set("Glue "+r.String(), suite, estimators[0].percentiles())
		if all := b.recipes(r.data); r == all[len(all)-1] { // so that the peers come below Glue
			for _, peer := range estimators[1:] {
				g.set(peer.Name, suite, peer.percentiles())
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return b.section("Accuracy", "Q-error, p50 / p90 / p99, for each preset and leaf and for the peers.", grids...)
}

func (b *benchmark) latency(ctx context.Context) error {
	grids, err := b.eachSuite(func(g *grid, r recipe, suite string) error {
		t, err := b.time(ctx, glueq, r, suite)
		g.set(r.String(), suite, fmt.Sprintf("%s / %s / %s", figures.Nanoseconds(t.P50), figures.Nanoseconds(t.P99), figures.Significant(t.Allocs, 2)))
		return err
	})
	if err != nil {
		return err
	}
	return b.section("Latency", "From a bound query to its estimate, by `glueq bench`: median / p99 / allocations.", grids...)
}

func (b *benchmark) artifacts(ctx context.Context) error {
	var grids []*grid
	for _, d := range b.data {
		g := newGrid(d.name)
		for _, r := range b.recipes(d) {
			m, err := b.model(ctx, r)
			if err != nil {
				return err
			}
			forms, err := b.forms(ctx, d, m)
			if err != nil {
				return err
			}
			g.set(r.String(), "build", figures.Nanoseconds(float64(m.took)))
			for i, prefix := range []string{"", "plain "} {
				g.set(r.String(), prefix+"file", figures.Size(forms[i].bytes))
				g.set(r.String(), prefix+"open", figures.Nanoseconds(forms[i].open))
			}
		}
		grids = append(grids, g)
	}
	return b.section("Artifacts", "One run of `gluec build`, and the median time to open a file that the system has cached and estimate one statement.", grids...)
}

// eachDefault fills a grid with a row for each suite of each data set.
func (b *benchmark) eachDefault(cells func(r recipe, suite string, set func(column, text string)) error) (*grid, error) {
	g := newGrid("suite")
	for _, d := range b.data {
		for _, suite := range d.suites {
			if err := cells(defaultRecipe(d), suite, func(column, text string) { g.set(d.name+" "+suite, column, text) }); err != nil {
				return nil, err
			}
		}
	}
	return g, nil
}

func (b *benchmark) kernel(ctx context.Context) error {
	g, err := b.eachDefault(func(r recipe, suite string, set func(column, text string)) error {
		portable, err := b.time(ctx, pureGlueq, r, suite)
		if err != nil {
			return err
		}
		vector, err := b.time(ctx, glueq, r, suite)
		set("default ("+vector.Kernel+")", figures.Nanoseconds(vector.P50))
		set("purego", figures.Nanoseconds(portable.P50))
		set("speed-up", ratio(portable.P50, vector.P50))
		return err
	})
	if err != nil {
		return err
	}
	return b.section("Vector path", "The median estimate with the "+defaultPreset+" preset, against a build with `-tags purego`.", g)
}

func (b *benchmark) tree(ctx context.Context) error {
	g, err := b.eachDefault(func(r recipe, suite string, set func(column, text string)) error {
		for i, column := range []string{"best tree", "worst tree"} {
			r.compiler = []program{gluec, worstGluec}[i]
			estimators, err := b.evaluate(ctx, r, suite)
			if err != nil {
				return err
			}
			set(column, estimators[0].percentiles())
		}
		return nil
	})
	if err != nil {
		return err
	}
	return b.section("Decomposition tree", "Q-error, p50 / p90 / p99, with the "+defaultPreset+" preset, under the trees of least and greatest cost.", g)
}
