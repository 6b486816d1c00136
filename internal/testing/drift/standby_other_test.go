//go:build !linux

package drift_test

import (
	"testing"

	"github.com/glue-cardest/glue/internal/testing/pgtest"
)

func testStandby(t *testing.T, _ *pgtest.Cluster) {
	t.Skip("only on Linux does a standby surely end with the test")
}
