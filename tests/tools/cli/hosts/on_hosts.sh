#!/bin/bash
# on_hosts.sh COMMAND...: runs COMMAND on the first of three hosts, host1 to host3, between which mpirun can launch.
#
# The hosts are network namespaces on a bridge. They, their names and their processes live inside one more set of
# namespaces, so they reach nothing outside, and go when the command ends, however it does.
# The exit status is 77 if this system does not allow that.
set -eu
PATH=$PATH:/usr/sbin:/sbin

if [ "$1" != --isolated ]; then
    isolate=(unshare --net --mount --uts --pid --kill-child --mount-proc)
    [ "$(id -u)" = 0 ] || isolate+=(--map-root-user)
    "${isolate[@]}" true || exit 77
    exec "${isolate[@]}" bash "$0" --isolated "$@"
fi
shift

trap 'exit 77' ERR
mount -t tmpfs hosts /run
ip link add switch type bridge
ip link set switch up
echo '127.0.0.1 localhost' >/run/hosts
for number in 1 2 3; do
    host=host$number
    ip netns add "$host"
    ip link add "to-$host" type veth peer name eth0 netns "$host"
    ip link set "to-$host" master switch up
    ip -n "$host" address add "192.0.2.$number/24" dev eth0
    ip -n "$host" link set eth0 up
    ip -n "$host" link set lo up
    echo "192.0.2.$number $host" >>/run/hosts
done
mount --bind /run/hosts /etc/hosts

# Stands in for ssh: agent HOST WORDS...
cat >/run/agent <<'END'
#!/bin/sh
host=$1
shift
exec ip netns exec "$host" unshare --uts sh -c "hostname $host; $*"
END
chmod +x /run/agent
/run/agent host1 true
trap - ERR

export OMPI_MCA_plm_rsh_agent=/run/agent PRTE_MCA_plm_ssh_agent=/run/agent
ip netns exec host1 unshare --uts sh -c 'hostname host1 && exec "$@"' sh "$@"
