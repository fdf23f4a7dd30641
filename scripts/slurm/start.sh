#!/usr/bin/env bash
# Starts a Slurm cluster for `npm run test:slurm`: a controller and two nodes, on loopback only.
# Its configuration, key, state and logs lie in FIRN_SLURM_DIR (/tmp/firn-slurm).
# For root on Debian 12, where it installs the packages that are missing.
set -euo pipefail
# shellcheck source=scripts/slurm/common.sh
source "$(dirname "$0")/common.sh"

daemons=(munged slurmctld "${nodes[@]}")

install_packages() {
  local package missing=()
  for package in slurm-wlm munge libnss-wrapper iproute2; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300 install -y -qq \
    --no-install-recommends "${missing[@]}"
}

# The first of three free ports in a row, clear of Slurm's usual ones.
free_ports() {
  local port=16817
  while [[ -n $(ss -Htan "sport >= :$port and sport <= :$((port + 2))") ]]; do ((port += 3)); done
  echo "$port"
}

configure() {
  local port
  port=$(free_ports)
  rm -rf "${folder:?}/state"
  mkdir -p "$folder/state" "${nodes[@]/#/$folder/state/}"
  (umask 077 && head -c 128 /dev/urandom >"$folder/munge.key")
  cat >"$SLURM_CONF" <<END
ClusterName=firntest
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$folder/munge.socket
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/state/%n
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/%n.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/%n.log
PlugStackConfig=$folder/plugstack.conf
MailProg=/bin/true
MpiDefault=none

# No control groups, no accounting, and nodes as declared, whatever the machine has.
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
AccountingStorageType=accounting_storage/none
JobAcctGatherType=jobacct_gather/none
SlurmdParameters=config_overrides
ReturnToService=2

SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
# Small, so that the tests need several arrays.
MaxArraySize=8

GresTypes=gpu
NodeName=DEFAULT CPUs=1 RealMemory=4000 Gres=gpu:1
NodeName=node1 NodeHostname=localhost NodeAddr=127.0.0.1 Port=$((port + 1))
NodeName=node2 NodeHostname=localhost NodeAddr=127.0.0.1 Port=$((port + 2))
PartitionName=main Nodes=ALL Default=YES
PartitionName=other Nodes=ALL
# Takes jobs and never starts them.
PartitionName=closed Nodes=ALL State=DOWN
END
  # Slurm only counts the GPUs, so any device will do for one.
  echo "Name=gpu File=/dev/null" >"$folder/gres.conf"
  # slurmd loads a control group plugin even so, and that for version 2 needs systemd.
  echo "CgroupPlugin=cgroup/v1" >"$folder/cgroup.conf"
  : >"$folder/plugstack.conf"
}

# Slurm listens either everywhere or on the address of the host's name, which need not be
# loopback. So the daemons are told that the host is called localhost.
as_localhost() { LD_PRELOAD=libnss_wrapper.so NSS_WRAPPER_HOSTNAME=localhost "$@"; }

start_daemons() {
  local node
  munged --key-file="$folder/munge.key" --socket="$folder/munge.socket" \
    --pid-file="$folder/munged.pid" --log-file="$folder/munged.log" \
    --seed-file="$folder/munged.seed" || return
  as_localhost slurmctld -c -f "$SLURM_CONF" || return
  for node in "${nodes[@]}"; do as_localhost slurmd -c -f "$SLURM_CONF" -N "$node" || return; done
}

all_run() {
  local daemon
  for daemon in "${daemons[@]}"; do pid_of "$daemon" >/dev/null || return; done
}

# nodes_are STATES
nodes_are() {
  [[ $(sinfo --noheader --Node --partition=main --format=%T 2>/dev/null | grep -cxE "$1") == 2 ]]
}

listens_on_loopback() {
  local daemon addresses
  for daemon in slurmctld "${nodes[@]}"; do
    addresses=$(ss -Hltnp | grep -F "pid=$(pid_of "$daemon")," | awk '{print $4}')
    [[ $addresses =~ ^127\.0\.0\.1:[0-9]+$ ]] || return
  done
}

give_up() {
  tail -n 20 "$folder"/*.log >&2 || true
  stop_cluster
  fail "$1"
}

((EUID == 0)) || fail "The test cluster needs root."
install_packages
if [[ ! -e $folder ]]; then
  mkdir -m 755 "$folder"
  touch "$folder/firn-test-cluster"
fi
check_folder

if ! { all_run && nodes_are 'idle|mixed|allocated|completing'; }; then
  stop_cluster
  configure
  start_daemons </dev/null >>"$folder/start.log" 2>&1 || give_up "A daemon did not start."
  wait_for 60 nodes_are idle || give_up "The nodes did not become idle."
fi
listens_on_loopback || give_up "A daemon does not listen on loopback alone."
echo "The test cluster is up. To use it: export SLURM_CONF=$SLURM_CONF"
