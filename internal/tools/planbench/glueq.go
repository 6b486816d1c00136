package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/glue-cardest/glue/internal/testing/pgtest"
	"github.com/glue-cardest/glue/internal/testing/rig"
)

func buildGlueq(ctx context.Context, dir string) (string, error) {
	path := filepath.Join(dir, "glueq")
	if out, err := exec.CommandContext(ctx, "go", "build", "-o", path, "github.com/glue-cardest/glue/cmd/glueq").CombinedOutput(); err != nil {
		return "", fmt.Errorf("building glueq: %w\n%s", err, out)
	}
	return path, nil
}

// startGlueq serves a model from a process of its own. A server in this one, which
// is always awake, would answer sooner than a real one does.
func startGlueq(ctx context.Context, glueq, model string, cluster *pgtest.Cluster) (rig.Server, error) {
	socket := model + ".sock"
	cmd := exec.Command(glueq, "serve", model, "--socket", socket)
	cmd.Stderr = os.Stderr
	if err := cmd.Start(); err != nil {
		return rig.Server{}, err
	}
	exited := make(chan struct{})
	go func() {
		_ = cmd.Wait() // it has said why on standard error
		close(exited)
	}()
	stop := func() {
		_ = cmd.Process.Signal(os.Interrupt) // fails only if it has ended
		<-exited
	}
	for os.Chown(socket, -1, cluster.GID) != nil {
		select {
		case <-exited:
			return rig.Server{}, errors.New("glueq serve did not start")
		case <-ctx.Done():
			stop()
			return rig.Server{}, ctx.Err()
		case <-time.After(20 * time.Millisecond):
		}
	}
	return rig.Server{Socket: socket, Stop: stop}, nil
}
