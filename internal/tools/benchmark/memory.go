package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	goruntime "runtime"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

// crowd is how many connections a server's memory is measured with.
const crowd = 500

func (b *benchmark) memory(ctx context.Context) error {
	g := newGrid("data set")
	for _, d := range b.data {
		m, err := b.model(ctx, defaultRecipe(d))
		if err != nil {
			return err
		}
		plain := m.path + ".served"
		if err := layOut(m.path, plain); err != nil {
			return err
		}
		heap, err := heapAfterSuites(m.path, d)
		if err != nil {
			return err
		}
		g.set(d.name, "Go heap", figures.Size(heap))
		for i, form := range []string{"compressed", "plain"} {
			private, err := b.serverMemory(ctx, []string{m.path, plain}[i])
			if err != nil {
				return err
			}
			g.set(d.name, "serve, "+form, figures.Size(private[0]))
			g.set(d.name, fmt.Sprint("and ", crowd, " connections, ", form), figures.Size(private[1]))
		}
	}
	return b.section("Memory", "With the "+defaultPreset+" preset: the live Go heap after `Preload` and every suite, and the anonymous resident memory of "+
		"`glueq serve`, idle and once each connection has asked for the sub-plans of a join.", g)
}

func liveHeap() int64 {
	var stats goruntime.MemStats
	goruntime.GC()
	goruntime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// heapAfterSuites returns what a model and an estimator keep on the Go heap.
func heapAfterSuites(path string, d *dataSet) (_ int64, err error) {
	before := liveHeap()
	m, err := runtime.Open(path, runtime.Preload())
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, m.Close()) }()
	e := m.NewEstimator()
	defer goruntime.KeepAlive(e)
	for _, suite := range d.suites {
		statements, err := readSuite(d.queries(suite))
		for i := 0; err == nil && i < len(statements); i++ {
			var q *runtime.Query
			if q, err = sqlquery.Bind(m, statements[i].SQL); err == nil {
				_, err = e.Estimate(q)
			}
		}
		if err != nil {
			return 0, err
		}
	}
	return liveHeap() - before, nil
}

// serverMemory returns a server's private memory when it is idle, and with a crowd of connections.
func (b *benchmark) serverMemory(ctx context.Context, model string) (private [2]int64, err error) {
	request, err := starRequest(model)
	if err != nil {
		return private, err
	}
	path, err := b.binary(ctx, glueq)
	if err != nil {
		return private, err
	}
	socket := model + ".sock"
	server := exec.CommandContext(ctx, path, "serve", model, "--socket", socket)
	log, err := server.StderrPipe()
	if err == nil {
		err = server.Start()
	}
	if err != nil {
		return private, err
	}
	defer func() { err = errors.Join(err, server.Process.Signal(os.Interrupt), server.Wait()) }()
	if line, err := bufio.NewReader(log).ReadString('\n'); !strings.Contains(line, "serving") {
		return private, errors.Join(err, errors.New(line))
	}
	if private[0], err = anonymousMemory(server.Process.Pid); err != nil {
		return private, err
	}
	conns := make([]net.Conn, crowd)
	for i := range conns {
		if conns[i], err = new(net.Dialer).DialContext(ctx, "unix", socket); err != nil {
			return private, err
		}
		defer conns[i].Close() //nolint:errcheck // all stay open to the end
		if _, err := conns[i].Write(request); err != nil {
			return private, err
		}
	}
	for _, conn := range conns {
		if header, body, err := protocol.ReadFrame(conn, nil, protocol.MaxReply); err != nil || header.Kind != protocol.ReplyFrame {
			return private, errors.Join(err, errors.New(string(body)))
		}
	}
	private[1], err = anonymousMemory(server.Process.Pid)
	return private, err
}

// starRequest returns a request for the sub-plans of up to eight tables that meet in the model's largest key domain.
func starRequest(model string) (_ []byte, err error) {
	const most = 8
	c, err := catalog.Open(model, "")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, c.File.Close()) }()
	if len(c.Domains) == 0 {
		return nil, errors.New("the model has no join")
	}
	links := slices.MaxFunc(c.Domains, func(a, b *catalog.Domain) int { return len(a.Links) - len(b.Links) }).Links
	request := protocol.Request{Classes: make([][]protocol.Column, len(links[0].Columns))}
	for i, l := range links[:min(len(links), most)] {
		request.Tables = append(request.Tables, protocol.Table{Name: l.Table.Name, Rows: protocol.Unstated})
		for at, column := range l.Columns {
			request.Classes[at] = append(request.Classes[at], protocol.Column{Table: i, Name: column.Name})
		}
	}
	return request.Append(nil), nil
}

// anonymousMemory returns the resident memory of a process that no file backs. It needs Linux.
func anonymousMemory(pid int) (int64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return 0, err
	}
	var kib int64
	_, after, _ := strings.Cut(string(status), "RssAnon:")
	_, err = fmt.Sscan(after, &kib)
	return kib << 10, err
}
