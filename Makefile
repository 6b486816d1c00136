# Every target needs Go, a C compiler and make. "generate" also needs flatc 2.0.8,
# and "lint" golangci-lint.

GO ?= go
# For example: make test TESTFLAGS=-short, or make demo DEMOFLAGS='--rows 5000000'
TESTFLAGS ?=
PACKAGES ?= ./...
DEMOFLAGS ?=
# For example: make bench DATA=folder-of-data-sets BENCHFLAGS=--parts=accuracy,plot
BENCHFLAGS ?=
# What "dist" names its archive and "promises" its folder, and what the commands answer to --version.
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
# The release that "promises" records: its source, and its commands if they are built already.
SOURCE ?= .
BINARIES ?=

.PHONY: build dist promises demo test bench lint generate clean bench-postgres bench-replay

build:
	$(GO) build -o bin/ ./cmd/gluec ./cmd/glueq

dist: NAME = glue-$(VERSION)-$(shell $(GO) env GOOS)-$(shell $(GO) env GOARCH)
dist:
	rm -rf "dist/$(NAME)"
	mkdir -p "dist/$(NAME)/postgres/src"
	cp -R README.md docs "dist/$(NAME)/"
	cp postgres/Makefile "dist/$(NAME)/postgres/"
	cp postgres/src/*.[ch] "dist/$(NAME)/postgres/src/"
	$(GO) build -ldflags "-s -X $(shell $(GO) list -m)/internal/cli.release=$(VERSION)" -o "dist/$(NAME)/bin/" ./cmd/gluec ./cmd/glueq
	tar -C dist -czf "dist/$(NAME).tar.gz" "$(NAME)"
	rm -rf "dist/$(NAME)"

promises:
	$(GO) test ./internal/testing/promises -record "$(VERSION)" -source "$(abspath $(SOURCE))" -binaries "$(abspath $(BINARIES))"

demo:
	$(GO) run ./internal/tools/demo $(DEMOFLAGS)

test:
	$(GO) test $(TESTFLAGS) $(PACKAGES)

bench:
	@$(GO) run ./internal/tools/benchmark $(BENCHFLAGS) $(if $(DATA),"$(DATA)")

# Needs PostgreSQL 15 and its headers: make bench-postgres DATA=folder PLANFLAGS='--every 10'
bench-postgres:
	@$(GO) run ./internal/tools/planbench $(PLANFLAGS) $(if $(DATA),"$(DATA)")

# Needs the same: make bench-replay DATA=folder-of-one-data-set REPLAYFLAGS='--follow watch'
bench-replay:
	@$(GO) run ./internal/tools/replay $(REPLAYFLAGS) $(if $(DATA),"$(DATA)")

lint:
	golangci-lint run ./...

generate:
	$(GO) generate ./fbs

clean:
	rm -rf bin dist artifacts/demo
