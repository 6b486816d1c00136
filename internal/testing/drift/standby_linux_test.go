package drift_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/glue-cardest/glue/internal/testing/pgtest"
)

// testStandby plans where the activity counters never move.
func testStandby(t *testing.T, c *pgtest.Cluster) {
	primary := newHelpDesk(t, c)
	model, replica := primary.build(), startStandby(t, c)
	t.Run("loses nothing", func(t *testing.T) { openDatabase(t, replica, primary.name).expectModel(model) })
	t.Run("loses nothing by a build there", func(t *testing.T) {
		standby := openDatabase(t, replica, primary.name)
		standby.expectModel(standby.build())
	})
	t.Run("notices updates", func(t *testing.T) {
		standby, writer := openDatabase(t, replica, primary.name), openDatabase(t, c, primary.name)
		standby.expectNoWorse(model, []string{tickets + "state = 'closed'", joined + "t.state = 'solved'"}, func() {
			writer.run("UPDATE tickets SET state = 'closed' WHERE state = 'solved'", "ANALYZE tickets", "CHECKPOINT")
			caughtUp := "SELECT pg_last_wal_replay_lsn() >= '" + scalar[string](writer, "SELECT pg_current_wal_flush_lsn()::text") + "'"
			await(t, replica, func() bool { return scalar[bool](standby, caughtUp) })
		})
	})
}

// startStandby streams from a cluster until the test ends. The result can only be connected to, and its log read.
func startStandby(t *testing.T, c *pgtest.Cluster) *pgtest.Cluster {
	rules := filepath.Join(c.Dir, "data", "pg_hba.conf") // its "all" does not cover replication
	check(t, os.WriteFile(rules, append(must(os.ReadFile(rules))(t), "local replication "+pgtest.Superuser+" trust\n"...), 0o600))
	check(t, c.Exec(t.Context(), "postgres", "SELECT pg_reload_conf()"))

	standby := &pgtest.Cluster{Dir: filepath.Join(c.Dir, "standby"), UID: c.UID, GID: c.GID}
	check(t, os.Mkdir(standby.Dir, 0o700))
	check(t, os.Chown(standby.Dir, c.UID, c.GID))
	log := must(os.Create(filepath.Join(standby.Dir, "server.log")))(t)
	t.Cleanup(func() { check(t, log.Close()) })
	command := func(program string, arguments ...string) *exec.Cmd {
		cmd := exec.Command(c.Program(program), append(arguments, "-D", "data")...)
		cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = standby.Dir, []string{"LC_ALL=C"}, log, log
		cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGQUIT}
		if os.Geteuid() != c.UID {
			cmd.SysProcAttr.Credential = &syscall.Credential{Uid: uint32(c.UID), Gid: uint32(c.GID)}
		}
		return cmd
	}
	backup := command("pg_basebackup", "-h", c.Dir, "-p", pgtest.Port, "-U", pgtest.Superuser, "--write-recovery-conf", "--checkpoint=fast", "--no-sync", "--no-manifest")
	if err := backup.Run(); err != nil {
		t.Fatalf("pg_basebackup: %v\n%s", err, standby.Log())
	}
	server := command("postgres", "--listen_addresses=", "--unix_socket_directories="+standby.Dir, "--port="+pgtest.Port,
		"--fsync=off", "--dynamic_library_path="+c.Dir+":$libdir")
	check(t, server.Start())
	t.Cleanup(func() {
		check(t, server.Process.Signal(syscall.SIGQUIT))
		_ = server.Wait() // it was told to quit
	})
	await(t, standby, func() bool { return standby.Exec(t.Context(), "postgres", "SELECT") == nil })
	return standby
}

func await(t *testing.T, standby *pgtest.Cluster, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("the standby does not follow:\n%s", standby.Log())
		}
	}
}
