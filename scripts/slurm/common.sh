# shellcheck shell=bash
# What start.sh and stop.sh share. test/slurm/cluster.ts finds the same folder.

folder=${FIRN_SLURM_DIR:-/tmp/firn-slurm}
nodes=(node1 node2)
export SLURM_CONF=$folder/slurm.conf PATH=$PATH:/usr/sbin
# These would aim Slurm's commands at another cluster, or hide jobs of this one.
unset SLURM_CLUSTERS "${!SQUEUE_@}" "${!SCANCEL_@}" "${!SINFO_@}"

fail() { echo "$1" >&2; exit 1; }

[[ $folder =~ ^/[[:alnum:]/._-]+$ ]] ||
  fail "FIRN_SLURM_DIR must be an absolute path of letters, digits and / . _ -"

# The folder is run from and removed, so it must be one that start.sh made for this user.
check_folder() {
  [[ ! -L $folder && -O $folder && -f $folder/firn-test-cluster ]] ||
    fail "$folder is not your test cluster. Name a new folder in FIRN_SLURM_DIR."
}

# Prints the process id of a daemon, if it runs. An id that was reused does not count.
pid_of() {
  local pid
  pid=$(cat "$folder/$1.pid" 2>/dev/null) &&
    grep -qsF "$folder/" "/proc/$pid/cmdline" &&
    echo "$pid"
}

# wait_for SECONDS COMMAND...
wait_for() {
  local end=$((SECONDS + $1))
  shift
  until "$@"; do
    ((SECONDS < end)) || return 1
    sleep 0.2
  done
}

has_no_jobs() { [[ -z $(squeue --noheader 2>/dev/null) ]]; }
has_ended() { ! pid_of "$1" >/dev/null; }

stop_cluster() {
  local daemon pid
  # A job outlives its node daemon.
  if ! has_ended slurmctld && ! has_ended munged; then
    scancel --user="$(id -un)" || true
    wait_for 40 has_no_jobs || echo "Some jobs of the test cluster did not end." >&2
  fi
  for daemon in "${nodes[@]}" slurmctld munged; do
    pid=$(pid_of "$daemon") || continue
    kill "$pid"
    wait_for 10 has_ended "$daemon" || kill -KILL "$pid"
  done
}
