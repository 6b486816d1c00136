// Package rig builds the PostgreSQL extension and puts an estimation server beside
// a private cluster, for the extension's tests and its benchmark.
package rig

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"sync"

	"github.com/glue-cardest/glue/internal/serve"
	"github.com/glue-cardest/glue/internal/testing/pgtest"
)

// Build copies the extension's source to the folder dir, runs make there with
// some arguments, and returns the path of the library.
func Build(ctx context.Context, source, dir string, arguments ...string) (string, error) {
	files, err := filepath.Glob(filepath.Join(source, "src", "*.[ch]"))
	if err != nil {
		return "", err
	}
	if err := errors.Join(copyInto(dir, filepath.Join(source, "Makefile")), copyInto(filepath.Join(dir, "src"), files...)); err != nil {
		return "", err
	}
	if out, err := exec.CommandContext(ctx, "make", append([]string{"-s", "-C", dir}, arguments...)...).CombinedOutput(); err != nil {
		return "", fmt.Errorf("building the extension: %w\n%s", err, out)
	}
	return filepath.Join(dir, "glue.so"), nil
}

func copyInto(dir string, files ...string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	for _, file := range files {
		content, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(dir, filepath.Base(file)), content, 0o644); err != nil {
			return err
		}
	}
	return nil
}

// Listen makes a socket in the cluster's folder that the cluster may connect to.
func Listen(ctx context.Context, c *pgtest.Cluster, name string) (net.Listener, error) {
	path := filepath.Join(c.Dir, name)
	listener, err := serve.Listen(ctx, path, "")
	if err != nil {
		return nil, err
	}
	if err := os.Chown(path, -1, c.GID); err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	return listener, nil
}

// Server is a running estimation server.
type Server struct {
	Socket string
	// Stop returns once the server has. It may be called again.
	Stop func()
}

// Serve starts a server on a socket that [Listen] makes.
func Serve(ctx context.Context, c *pgtest.Cluster, name string, newAnswerer func() serve.Answerer) (Server, error) {
	listener, err := Listen(ctx, c, name)
	if err != nil {
		return Server{}, err
	}
	// The cluster's log tells of each refusal.
	server := serve.Server{NewAnswerer: newAnswerer, Limits: serve.DefaultLimits(), Logf: func(string, ...any) {}}
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	running.Go(func() { server.Serve(ctx, listener) })
	return Server{listener.Addr().String(), func() { cancel(); running.Wait() }}, nil
}
