package serve

import (
	"runtime"
	"sync"

	"github.com/glue-cardest/glue/internal/serve/protocol"
)

// worker is all the memory that answering a request takes.
type worker struct {
	answer  Answerer
	request protocol.Request
	reply   protocol.Reply
}

func (w *worker) decode(header protocol.Header, body []byte) (err error) {
	w.request.Version, w.reply.Version, w.request.Survey = header.Version, header.Version, nil
	if header.Kind == protocol.RequestFrame {
		return w.request.Decode(body)
	}
	w.request.Survey, err = protocol.DecodeSurvey(body)
	return err
}

// pool lends workers to the connections, so that memory grows with the cores and not with the clients.
type pool struct {
	newAnswerer func() Answerer
	turns       chan struct{}

	mu   sync.Mutex
	idle []*worker // the last one used is taken first, while the processor's caches hold its memory
}

// newPool allows more workers than cores, so that a few slow requests do not hold up the rest.
func newPool(newAnswerer func() Answerer) *pool {
	return &pool{newAnswerer: newAnswerer, turns: make(chan struct{}, 2*runtime.GOMAXPROCS(0)+2)}
}

// answer returns the frame that answers a request's body, in whose memory it is written.
func (p *pool) answer(header protocol.Header, body []byte) ([]byte, error) {
	p.turns <- struct{}{}
	defer func() { <-p.turns }()
	w := p.take()
	w.reply.Reset()
	err := w.decode(header, body)
	if err == nil {
		err = w.answer(&w.request, &w.reply)
	}
	frame := body[:0]
	if err == nil {
		frame = w.reply.Append(frame)
	}
	p.mu.Lock()
	p.idle = append(p.idle, w) // one that has panicked is not kept
	p.mu.Unlock()
	return frame, err
}

func (p *pool) take() *worker {
	p.mu.Lock()
	defer p.mu.Unlock()
	last := len(p.idle) - 1
	if last < 0 {
		return &worker{answer: p.newAnswerer()}
	}
	w := p.idle[last]
	p.idle = p.idle[:last]
	return w
}
