# Every target needs Go, a C compiler and make. "generate" also needs flatc 2.0.8,
# and "lint" golangci-lint.

GO ?= go
# For example: make test TESTFLAGS=-short, or make demo DEMOFLAGS='--rows 5000000'
TESTFLAGS ?=
DEMOFLAGS ?=
# For example: make bench DATA=folder-of-data-sets BENCHFLAGS=--parts=accuracy,plot
BENCHFLAGS ?=

.PHONY: build demo test bench lint generate clean bench-postgres

build:
	$(GO) build -o bin/ ./cmd/gluec ./cmd/glueq

demo:
	$(GO) run ./internal/demo $(DEMOFLAGS)

test:
	$(GO) test $(TESTFLAGS) ./...

bench:
	@$(GO) run ./internal/benchmark $(BENCHFLAGS) $(if $(DATA),"$(DATA)")

# Needs PostgreSQL 15 and its headers: make bench-postgres DATA=folder PLANFLAGS='--every 10'
bench-postgres:
	@$(GO) run ./internal/planbench $(PLANFLAGS) $(if $(DATA),"$(DATA)")

lint:
	golangci-lint run ./...

generate:
	$(GO) generate ./fbs

clean:
	rm -rf bin artifacts/demo
