# Builds the extension with PGXS: make, then make install.
# For another server than the one on PATH: make PG_CONFIG=/path/to/pg_config

MODULE_big = glue
PGFILEDESC = "glue - row counts from glueq serve"
OBJS = $(addprefix src/, clause.o client.o column.o condition.o constant.o describe.o estimates.o hooks.o parameterized.o range.o recost.o rows.o \
	sample.o selectivity.o stamp.o survey.o)
PG_CFLAGS = -Wextra -Wno-unused-parameter -Wno-declaration-after-statement

# Only the planner calls it, so JIT has no use for its bitcode, which would need clang.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

$(OBJS): $(wildcard src/*.h)
