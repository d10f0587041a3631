#!/usr/bin/env bash
# Usage: private_slurm.sh FOLDER
#
# Runs a one-node SLURM whose files are all in FOLDER, until it is killed. It has network, process
# and host name namespaces of its own: nothing outside can reach it, and nothing outlives it.
# Clients need `nsenter --target PID --net` and SLURM_CONF=FOLDER/slurm.conf.
set -eu
if (($$ != 1)); then
    exec unshare --net --uts --pid --fork --kill-child --mount-proc bash "$0" "$@"
fi
folder=$1
PATH=$PATH:/usr/sbin:/sbin

echo localhost >/proc/sys/kernel/hostname
ip link set lo up
# getaddrinfo with AI_ADDRCONFIG finds nothing while 127.0.0.1 is the only address.
ip address add 127.0.0.2/8 dev lo

mkdir "$folder/state" "$folder/spool"
export SLURM_CONF=$folder/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=private
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$folder/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=ALL Default=YES State=UP
END

(umask 077 && head -c 128 /dev/urandom >"$folder/munge.key")
munged --foreground --force --key-file="$folder/munge.key" --socket="$folder/munge.socket" \
    --pid-file="$folder/munged.pid" --seed-file="$folder/munged.seed" &
while [[ ! -S $folder/munge.socket ]]; do
    kill -0 $!
    sleep 0.05
done
slurmctld -D -c &
slurmd -D -N localhost &
wait -n
