package accuracy

import (
	"encoding/json"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

var trySabotages = flag.Bool("sabotage", false, "check that the gate fails with each harmful edit to the compiler")

// sabotage is a loss of accuracy that the gate must notice: some code to put before
// a piece of text that one of the module's files has once.
type sabotage struct{ name, file, before, code string }

var sabotages = []sabotage{
	{
		name: "an eighth of the regions", file: "compiler/learn.go",
		before: "limits.Regions = int(math.Ceil(",
		code:   "limits.Regions /= 8\n",
	},
	{
		name: "no hidden columns", file: "compiler/internal/pass/guide/choose.go",
		before: "candidates := g.score(u, features,",
		code:   "features = slices.DeleteFunc(features, func(f *feature.Feature) bool { return f.Kind != fbs.FeatureKindAttribute })\n",
	},
	{
		name: "no row weights", file: "compiler/internal/pass/guide/weights.go",
		before: "var near, far []*feature.Feature",
		code:   "if u.Size >= 0 { return weights }\n",
	},
}

// Without the flag, this only checks that each edit still has its place.
func TestSabotageIsCaught(t *testing.T) {
	for _, s := range sabotages {
		t.Run(s.name, func(t *testing.T) {
			overlay := s.overlay(t)
			if !*trySabotages {
				return
			}
			const gate = "^TestAccuracy$/^freight$" // one database is enough to fail it
			out, err := exec.CommandContext(t.Context(), "go", "test", "-overlay", overlay, "-vet=off", "-count=1", "-run", gate, ".").CombinedOutput()
			caught := strings.Count(string(out), worsened)
			if err == nil || caught == 0 {
				t.Fatalf("no percentile has failed (%v):\n%s", err, out)
			}
			t.Logf("%d percentiles fail", caught)
		})
	}
}

// overlay writes an edited copy of the file, and returns what go's -overlay takes to build with it.
func (s sabotage) overlay(t *testing.T) string {
	t.Helper()
	original, err := filepath.Abs(filepath.Join("../../..", s.file))
	check(t, err)
	text := string(read(t, original))
	if n := strings.Count(text, s.before); n != 1 {
		t.Fatalf("%s has %q %d times; move the sabotage to where that code now is", s.file, s.before, n)
	}
	dir := t.TempDir()
	edited, overlay := filepath.Join(dir, "edited.go"), filepath.Join(dir, "overlay.json")
	check(t, os.WriteFile(edited, []byte(strings.Replace(text, s.before, s.code+s.before, 1)), 0o600))
	replacements, err := json.Marshal(struct{ Replace map[string]string }{map[string]string{original: edited}})
	check(t, err)
	check(t, os.WriteFile(overlay, replacements, 0o600))
	return overlay
}
