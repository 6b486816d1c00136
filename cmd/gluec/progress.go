package main

import (
	"fmt"
	"os"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/cli"
)

// linePeriod is how often a long pass says, in plain lines, how far it is.
const linePeriod = 10 * time.Second

// showProgress makes a compilation show bars on a terminal, and plain lines
// elsewhere. What it returns ends the display.
func showProgress(o *compiler.Options, s cli.Streams, quiet bool) (stop func()) {
	if quiet {
		return func() {}
	}
	if f, ok := s.Err.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		return showBars(o, f)
	}
	step, last := 0, time.Time{}
	o.Progress = func(p compiler.Progress) {
		switch {
		case p.Step != step:
			s.Notef("[%d/%d] %s", p.Step, p.Steps, p.Pass)
		case time.Since(last) >= linePeriod && p.Done < p.Total:
			s.Notef("[%d/%d] %s: %d of %d parts done, %d rows read", p.Step, p.Steps, p.Pass, p.Done, p.Total, p.Rows)
		default:
			return
		}
		step, last = p.Step, time.Now()
	}
	return func() {}
}

func showBars(o *compiler.Options, terminal *os.File) (stop func()) {
	bars := mpb.New(mpb.WithOutput(terminal), mpb.WithWidth(32))
	var bar *mpb.Bar
	var rows atomic.Int64
	step := 0
	o.Warn = func(message string) { _, _ = fmt.Fprintln(bars, "warning:", message) } // above the bars; it fails only once they are gone
	inferred, ddl := o.Inferred, ""
	o.Inferred = func(text string) { ddl = text } // redrawing a bar would erase its last lines
	o.Progress = func(p compiler.Progress) {
		rows.Store(p.Rows)
		if p.Step != step {
			step = p.Step
			if bar != nil {
				bar.SetTotal(-1, true)
			}
			note := decor.Any(func(decor.Statistics) string {
				if p.Step > 1 {
					return ""
				}
				return fmt.Sprintf("  %d rows", rows.Load())
			})
			bar = bars.AddBar(0, mpb.PrependDecorators(decor.Name(fmt.Sprintf("%-32s", p.Pass))), mpb.AppendDecorators(decor.Elapsed(decor.ET_STYLE_GO), note))
		}
		bar.SetTotal(int64(p.Total), false)
		bar.SetCurrent(int64(p.Done))
		if p.Step == p.Steps && p.Done == p.Total {
			bar.SetTotal(-1, true)
		}
	}
	return func() {
		if bar != nil {
			bar.Abort(false)
		}
		bars.Wait()
		if ddl != "" && inferred != nil {
			inferred(ddl)
		}
	}
}
