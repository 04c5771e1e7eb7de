"""Several hosts on one machine, as Linux namespaces that talk over TCP. It needs root.

Each host has its own name, address, processes, `/dev/shm`, temporary folder and kernel cache. The
rest of the file system is shared, like a cluster's home folders. One more, the head, holds the
bridge and runs `mpirun`. There is no route to anywhere else, and all vanish with this process.
"""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from cooproute.compiled.cache import kernel_folder

HEAD = "head"
SUBNET = "10.77.0"
NAMESPACES = "--net", "--uts", "--mount", "--ipc", "--pid"

BOOT = """
set -e
hostname "$0"
ip link set lo up
mount --bind "$1/hosts" /etc/hosts
for folder in /dev/shm "$1/tmp" "$1/cache"; do mount -t tmpfs -o mode=700 none "$folder"; done
cp -a "$2" "$1/cache"
echo up
read -r _
"""

# Stands in for ssh. Like ssh, it learns nothing of what happens on a host that is cut off.
SSH = """#!/bin/sh
while [ "${1#-}" != "$1" ]; do shift; done
top=$(dirname "$0") host=$1
shift
nsenter --target "$(cat "$top/$host.pid")" {namespaces} --wd="$PWD" sh -c "$*"
status=$?
while [ -e "$top/$host.cut" ]; do sleep 0.2; done
exit $status
""".replace("{namespaces}", " ".join(NAMESPACES))


def is_possible():
    probe = ["unshare", *NAMESPACES, "--fork", "ip", "link", "add", "type", "veth"]
    return all(map(shutil.which, ("unshare", "nsenter", "ip"))) and not (
        subprocess.run(probe, capture_output=True, check=False).returncode
    )


@contextmanager
def hosts_in_namespaces(top, count):
    """Give a cluster whose files are in the new folder `top`. Its caches start as warm as ours."""
    with ExitStack() as stack:
        yield Cluster(Path(top), [f"host{number}" for number in range(count)], stack)


class Cluster:
    def __init__(self, top, hosts, stack):
        self.top, self.hosts = top, hosts
        self.env = {"TMPDIR": str(top / "tmp"), "COOPROUTE_CACHE": str(top / "cache")}
        self._inits = {}
        addresses = {host: f"{SUBNET}.{i + 1}" for i, host in enumerate([HEAD, *hosts])}
        for folder in self.env.values():
            Path(folder).mkdir(parents=True)
        names = "".join(f"{address} {host}\n" for host, address in addresses.items())
        (top / "hosts").write_text(f"127.0.0.1 localhost\n{names}")
        (top / "ssh").write_text(SSH)
        (top / "ssh").chmod(0o755)
        for host in addresses:
            self._boot(host, stack)
        self._ip(HEAD, "link add eth0 type bridge")
        for host in hosts:
            self._ip(HEAD, f"link add {host} type veth peer name eth0 netns {self._inits[host]}")
            self._ip(HEAD, f"link set {host} master eth0 up")
        for host, address in addresses.items():
            self._ip(host, f"address add {address}/24 dev eth0")
            self._ip(host, "link set eth0 up")

    def _boot(self, host, stack):
        unshare = "unshare", *NAMESPACES, "--fork", "--mount-proc", "--kill-child"
        if host == HEAD:  # it must see the other hosts' processes, to enter them
            unshare = "unshare", *NAMESPACES[:-1]
        command = [*unshare, "sh", "-c", BOOT, host, self.top, kernel_folder()]
        keeper = stack.enter_context(
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        )
        if keeper.stdout.readline() != "up\n":
            raise OSError(f"{host} did not start")
        self._inits[host] = keeper.pid
        stack.callback(self.kill, host)
        if host != HEAD:
            (self._inits[host],) = set(self._everything_on(host)) - {keeper.pid}
        (self.top / f"{host}.pid").write_text(str(self._inits[host]))

    def _ip(self, host, words):
        enter = "nsenter", "--target", str(self._inits[host]), "--net"
        subprocess.run([*enter, "ip", *words.split()], check=True)

    def mpirun(self, library, placement):
        """Give the words that launch a command, with rank i on the host numbered `placement[i]`."""
        hosts, ssh = [self.hosts[number] for number in placement], self.top / "ssh"
        (machines := self.top / "machines").write_text("".join(f"{host}\n" for host in hosts))
        if library == "mpich":
            launcher = [Path(sys.executable).with_name("mpirun"), "-f", machines]
            launcher += ["-launcher", "ssh", "-launcher-exec", ssh, "-localhost", HEAD]
        else:
            launcher = ["MPI4PY_LIBMPI=libmpi.so.40", "mpirun.openmpi", "--allow-run-as-root"]
            launcher += ["--hostfile", machines, "--map-by", "seq", "--bind-to", "none"]
            settings = {
                "plm_rsh_agent": ssh,
                "plm_rsh_no_tree_spawn": 1,
                "pml": "ob1",
                "btl": "self,vader,tcp",
                "btl_vader_single_copy_mechanism": "none",
                "mpi_yield_when_idle": 1,  # it cannot know that the hosts share their cores
                "rtc": "^hwloc",
            }
            launcher += [word for setting in settings.items() for word in ("--mca", *setting)]
        enter = "nsenter", "--target", self._inits[HEAD], *NAMESPACES[:-1], f"--wd={Path.cwd()}"
        env = (f"{name}={value}" for name, value in self.env.items())
        return [str(word) for word in (*enter, "env", *env, *launcher, "-n", len(hosts))]

    def shorten_tcp_timeout(self):
        """Have TCP give up on unanswered data after about 6 s, and not a quarter of an hour."""
        for init in self._inits.values():
            script = "echo 4 >/proc/sys/net/ipv4/tcp_retries2"
            subprocess.run(["nsenter", f"--target={init}", "--net", "sh", "-c", script], check=True)

    def cut_off(self, host):
        (self.top / f"{host}.cut").touch()
        self._ip(HEAD, f"link set {host} down")

    def kill(self, host):
        """Kill all that runs on a host. Unless it is cut off first, its connections are closed."""
        for process in self.processes(host):
            with suppress(ProcessLookupError):
                os.kill(process, signal.SIGKILL)

    def _everything_on(self, host):
        own, found = os.readlink(f"/proc/{self._inits[host]}/ns/net"), []
        for process in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if os.readlink(process / "ns" / "net") == own:
                    found.append(int(process.name))
        return found

    def processes(self, host, word=""):
        """Find what has been started on a host, with a word in its command line."""
        found = []
        for process in self._everything_on(host):
            with suppress(OSError):
                command = Path(f"/proc/{process}/cmdline").read_text()
                if word in command and BOOT not in command:
                    found.append(process)
        return found

    def matrix_copies(self, host):
        """Count the shared files of large arrays that a host's ranks map, and ranks without one."""
        ranks = self.processes(host, "--out\0")
        ranks = [r for r in ranks if "python" in os.readlink(f"/proc/{r}/exe")]
        maps = [Path(f"/proc/{rank}/maps").read_text() for rank in ranks]
        files = [set(re.findall(r"(\d+) +/memfd:cooproute", text)) for text in maps]
        return len(set().union(*files)) + files.count(set())


def block(sizes):
    return [host for host, size in enumerate(sizes) for _ in range(size)]


def cyclic(sizes):
    return [host for turn in range(max(sizes)) for host, size in enumerate(sizes) if turn < size]
