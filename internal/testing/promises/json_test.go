package promises

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/internal/testing/shop"
)

// reportCalls returns calls that between them show every field, even those that are left out when empty.
func reportCalls() [][]string {
	model, data := frozenArtifact("spn"), filepath.Join(scratch, "drifted")
	must(shop.Write(context.Background(), data, 5000, 2))
	queries := filepath.Join(scratch, "odd.sql")
	must(0, os.WriteFile(queries, []byte(`21||SELECT * FROM customers WHERE tier = $1 AND age > $2
1||SELECT * FROM customers WHERE lower(tier) = 'gold'
1||SELECT * FROM nowhere
`), 0o600))
	withQueries := []string{model, "--file", queries, "--param", "gold", "--param", "0"}
	return [][]string{
		{"gluec", "inspect", model},
		{"gluec", "inspect", frozenArtifact("fleet-sample"), "--regions", "trips"},
		{"gluec", "check", model, data},
		{"gluec", "update", frozenArtifact("histogram"), data, "-o", filepath.Join(scratch, "updated.glue")},
		append([]string{"glueq", "estimate"}, withQueries...),
		append([]string{"glueq", "eval"}, withQueries...),
		{"glueq", "eval", model, "--file", filepath.Join(data, shop.QueryFile)},
		append([]string{"glueq", "bench", "--duration", "1ms"}, withQueries...),
		{"glueq", "subplans", model, "SELECT * FROM customers c LEFT JOIN (orders o CROSS JOIN products p) ON o.customer_id = c.id"},
		{"glueq", "explain", model, "SELECT c.country FROM customers c JOIN orders o ON o.customer_id = c.id WHERE lower(c.tier) = 'gold' AND o.express GROUP BY c.country"},
	}
}

// reports lists the fields of each command's JSON, by their paths.
func (p product) reports() (names, error) {
	types := fieldTypes{}
	for _, call := range reportCalls() {
		out, failure := output(p.command(append(call, "--json")...)) // a command reports, and then fails for drift or a bad statement
		var report any
		if err := json.Unmarshal(out, &report); err != nil {
			return nil, errors.Join(failure, fmt.Errorf("%s: %w", call, err))
		}
		types.add(call[0]+" "+call[1]+" $", report)
	}
	all := names{}
	for path, seen := range types {
		slices.Sort(seen)
		all[path] = strings.Join(slices.Compact(seen), " or ")
	}
	return all, nil
}

// fieldTypes has the JSON types that were seen at each path.
type fieldTypes map[string][]string

func (f fieldTypes) add(path string, value any) {
	kind := "null"
	switch value := value.(type) {
	case bool:
		kind = "boolean"
	case float64:
		kind = "number"
	case string:
		kind = "string"
	case []any:
		kind = "array"
		for _, item := range value {
			f.add(path+"[]", item)
		}
	case map[string]any:
		kind = "object"
		for key, item := range value {
			// The levels of a tree count as one, since their number is no promise.
			f.add(strings.TrimSuffix(path, "."+key+"[]")+"."+key, item)
		}
	}
	f[path] = append(f[path], kind)
}

var (
	jsonTag = regexp.MustCompile("`json:\"(\\w+)")
	// noReport matches the folders whose JSON no command prints, and recipe the type that is only stored.
	noReport = regexp.MustCompile(`^(fbs|internal/(testing|tools|benchmark))/|_test\.go$`)
	recipe   = regexp.MustCompile(`(?ms)^type recipe struct \{.*?^\}`)
)

// checkReportsAreWhole fails if the source has a JSON field that none of the calls shows.
func (p product) checkReportsAreWhole(reports names) error {
	paths := slices.Collect(maps.Keys(reports))
	var missing []error
	for _, file := range sourceFiles(p.source, ".go") {
		if noReport.MatchString(filepath.ToSlash(must(filepath.Rel(p.source, file)))) {
			continue
		}
		for _, tag := range jsonTag.FindAllStringSubmatch(recipe.ReplaceAllString(string(must(os.ReadFile(file))), ""), -1) {
			if !slices.ContainsFunc(paths, func(path string) bool { return strings.HasSuffix(path, "."+tag[1]) }) {
				missing = append(missing, fmt.Errorf("%s: add a call to reportCalls that shows the field %q", file, tag[1]))
			}
		}
	}
	return errors.Join(missing...)
}
