"""Two hosts on this machine: namespaces with their own names and clocks, and a private link."""

import contextlib
import subprocess
import sys
from pathlib import Path

from tests.support import lacking, require, wait_for

NAMES, ADDRESSES = ("alpha", "beta"), ("10.7.0.1", "10.7.0.2")
AHEAD_HOURS = 3

# libfaketime would do, but breaks Python's sleep unless it fakes the monotonic clock too.
SKEW = """
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>
int clock_gettime(clockid_t clock, struct timespec* now) {
    int failed = syscall(SYS_clock_gettime, clock, now);
    if (clock == CLOCK_REALTIME) now->tv_sec += 3600 * HOURS;
    return failed;
}
"""

# It stands in for ssh. On beta the time of day is ahead, and so is the monotonic clock.
REMOTE_SHELL = """#!/bin/sh
shift 2
echo $$ > {folder}/beta.pid
export LD_PRELOAD={folder}/skew.so
exec nsenter --target {holder} --net --uts --ipc --mount --wd=$PWD \\
    unshare --time --monotonic 86400 --fork sh -c "$*"
"""


@contextlib.contextmanager
def _host(name):
    """The id of a process that holds its namespaces."""
    mounts = "mount -t tmpfs none /dev/shm && mount -t sysfs none /sys"  # UCX finds links in /sys
    script = f"hostname {name} && {mounts} && ip link set lo up && echo up && read _"
    command = ["unshare", "--net", "--uts", "--ipc", "--mount", "sh", "-c", script]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if holder.stdout.readline() != b"up\n":
            lacking("the right to make namespaces")
        yield str(holder.pid)


@contextlib.contextmanager
def two_hosts(folder):
    """The words before a program that start it with one rank on each."""
    require("unshare", "nsenter", "ip", "cc")
    build = [
        "cc",
        "-shared",
        "-fPIC",
        f"-DHOURS={AHEAD_HOURS}",
        "-xc",
        "-",
        "-o",
        folder / "skew.so",
    ]
    subprocess.run(build, input=SKEW, text=True, check=True)
    with _host(NAMES[0]) as alpha, _host(NAMES[1]) as beta:

        def on(holder, command):
            subprocess.run(["nsenter", "--target", holder, "--net", *command.split()], check=True)

        on(alpha, f"ip link add name wire type veth peer name wire netns {beta}")
        for holder, address in zip((alpha, beta), ADDRESSES, strict=True):
            on(holder, f"ip address add {address}/24 dev wire")
            on(holder, "ip link set wire up")
        states = [Path(f"/proc/{host}/root/sys/class/net/wire/operstate") for host in (alpha, beta)]
        wait_for(lambda: all(state.read_text() == "up\n" for state in states), seconds=10)
        shell = folder / "remote-shell"
        shell.write_text(REMOTE_SHELL.format(folder=folder, holder=beta))
        shell.chmod(0o755)
        yield [
            *("nsenter", "--target", alpha, "--net", "--uts", "--ipc", "--mount", f"--wd={folder}"),
            *(
                "env",
                "HYDRA_IFACE=wire",
                "FI_TCP_IFACE=wire",
                "UCX_NET_DEVICES=wire",
                "UCX_TLS=tcp,self",
            ),
            *(
                Path(sys.executable).with_name("mpirun"),
                "-launcher",
                "ssh",
                "-launcher-exec",
                shell,
            ),
            *("-hosts", ",".join(ADDRESSES), "-n", "2"),
        ]
