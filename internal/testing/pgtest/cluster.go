// Package pgtest runs a private PostgreSQL cluster for a test or a benchmark.
//
// A cluster lives in a temporary folder and listens only on a Unix socket there.
// It needs PostgreSQL's server programs, but no running server.
package pgtest

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

const (
	// Superuser is the role that owns the cluster. It needs no password.
	Superuser = "postgres"
	// Port only names the socket's file.
	Port = "5432"

	// patience is how long a server may take to start or to stop on a busy machine.
	patience = time.Minute
)

// Options configure a cluster. The zero value gives PostgreSQL's defaults, without fsync.
type Options struct {
	// Settings are server parameters, by name.
	Settings map[string]string
	// Preload are the paths of shared libraries to load at the start. They are
	// copied into the cluster, whose user may be unable to read them where they
	// are, to a folder on its dynamic_library_path.
	Preload []string
	// PasswordRoles must give a password. Every other role is trusted.
	PasswordRoles []string
}

// Cluster is a running server. It may be used from many goroutines.
type Cluster struct {
	// Dir holds the socket, so it is the host to connect to. The server can reach
	// whatever else is put there, and Stop removes it all.
	Dir string
	// UID and GID are the server's: the caller's own, unless that is root.
	UID, GID int

	bin    string
	server *os.Process
	exited chan struct{}
}

// Start creates a cluster, and returns once it accepts connections. Without
// PostgreSQL the error is ErrNotInstalled.
func Start(ctx context.Context, o Options) (_ *Cluster, err error) {
	c := &Cluster{exited: make(chan struct{})}
	if c.bin, err = findPrograms(ctx); err != nil {
		return nil, err
	}
	if c.UID, c.GID, err = serverAccount(); err != nil {
		return nil, err
	}
	if c.Dir, err = os.MkdirTemp("", "pg"); err != nil { // a socket's path must be short
		return nil, err
	}
	err = c.create(ctx, o)
	if err == nil {
		err = c.launch(ctx, o)
	}
	if err != nil {
		return nil, errors.Join(err, c.Stop())
	}
	return c, nil
}

func (c *Cluster) create(ctx context.Context, o Options) error {
	if err := os.Chown(c.Dir, c.UID, c.GID); err != nil {
		return err
	}
	initdb := c.command(ctx, "initdb", "--pgdata=data", "--username="+Superuser, "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync")
	if out, err := initdb.CombinedOutput(); err != nil {
		return fmt.Errorf("initdb: %w\n%s", err, out)
	}
	var rules strings.Builder
	for _, role := range o.PasswordRoles {
		fmt.Fprintf(&rules, "local all %s scram-sha-256\n", quote(role))
	}
	if err := c.write("data/pg_hba.conf", []byte(rules.String()+"local all all trust\n")); err != nil {
		return err
	}
	for _, path := range o.Preload {
		library, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		if err := c.write(filepath.Base(path), library); err != nil {
			return err
		}
	}
	return nil
}

func (c *Cluster) write(name string, content []byte) error {
	path := filepath.Join(c.Dir, name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		return err
	}
	return os.Chown(path, c.UID, c.GID)
}

func (c *Cluster) arguments(o Options) []string {
	var libraries []string
	for _, path := range o.Preload {
		libraries = append(libraries, filepath.Base(path))
	}
	settings := map[string]string{
		"fsync": "off", "synchronous_commit": "off", "full_page_writes": "off",
		"dynamic_library_path": c.Dir + ":$libdir", "shared_preload_libraries": strings.Join(libraries, ","),
	}
	maps.Copy(settings, o.Settings)
	// These come last, since they are what keeps the cluster private.
	maps.Copy(settings, map[string]string{"listen_addresses": "", "unix_socket_directories": c.Dir, "port": Port})
	arguments := []string{"-D", "data"}
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		arguments = append(arguments, "-c", name+"="+settings[name])
	}
	return arguments
}

func (c *Cluster) launch(ctx context.Context, o Options) error {
	log, err := os.OpenFile(c.logPath(), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	defer log.Close() //nolint:errcheck // the server writes through its own copy
	server := c.command(context.WithoutCancel(ctx), "postgres", c.arguments(o)...)
	server.Stdout, server.Stderr = log, log
	if err := server.Start(); err != nil {
		return err
	}
	c.server = server.Process
	go func() {
		_ = server.Wait() // the log says why it ended
		close(c.exited)
	}()
	return c.awaitReady(ctx)
}

func (c *Cluster) awaitReady(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for {
		err := c.Exec(ctx, "postgres", "SELECT")
		if err == nil {
			return nil
		}
		select {
		case <-c.exited:
			return fmt.Errorf("PostgreSQL did not start:\n%s", c.Log())
		case <-ctx.Done():
			return fmt.Errorf("PostgreSQL is not ready: %w\n%s", err, c.Log())
		case <-time.After(20 * time.Millisecond):
		}
	}
}

// command prepares a program to run as the server's user, free of the caller's PG* variables.
func (c *Cluster) command(ctx context.Context, program string, arguments ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, c.Program(program), arguments...)
	cmd.Dir, cmd.SysProcAttr = c.Dir, processAttributes(c.UID, c.GID)
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "PG") }), "LC_ALL=C")
	return cmd
}

// Program returns the path of one of this PostgreSQL's programs, such as pg_dump.
func (c *Cluster) Program(name string) string { return filepath.Join(c.bin, name) }

func (c *Cluster) logPath() string { return filepath.Join(c.Dir, "server.log") }

// Log returns all that the server has logged, or why that cannot be read.
func (c *Cluster) Log() string {
	text, err := os.ReadFile(c.logPath())
	if err != nil {
		return err.Error()
	}
	return string(text)
}

// Stop ends the server at once, and removes its folder. It may be called again.
func (c *Cluster) Stop() error {
	if c.server != nil {
		_ = c.server.Signal(syscall.SIGQUIT) // fails only if it has ended
		select {
		case <-c.exited:
		case <-time.After(patience):
			_ = c.server.Kill() // likewise
			<-c.exited
		}
	}
	return os.RemoveAll(c.Dir)
}
