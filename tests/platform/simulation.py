"""Makes this Linux process behave, towards cooproute, as Windows or macOS would.

Libraries keep the real `sys` and `os`, since their Linux builds need them. Rules about files
hold for all code in the process.
"""

import builtins
import errno
import fcntl
import os
import re
import signal
import subprocess
import sys
import time
import types
import warnings
from contextlib import suppress

LINUX_ONLY = "memfd_create sched_getaffinity sched_setaffinity O_TMPFILE posix_fallocate pipe2"
POSIX_ONLY = (
    "fork getuid geteuid getpgid getsid killpg setsid uname nice sysconf statvfs mkfifo chown "
    "pread pwrite getloadavg O_DIRECTORY O_NOFOLLOW O_NONBLOCK O_CLOEXEC WNOHANG"
)
WINDOWS_SIGNALS = {"SIGABRT", "SIGFPE", "SIGILL", "SIGINT", "SIGSEGV", "SIGTERM"}
POSIX_MODULES = {"fcntl", "resource", "pwd", "grp", "pty", "termios", "posix"}
FORBIDDEN_NAME = re.compile(r'[<>:"|?*\\\0-\x1f]|[ .]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.I)
# threadpoolctl needs the first. Without the second, the kernels would be compiled again.
STILL_THERE = {"/proc/self/maps", "/proc/cpuinfo"}
CTRL_BREAK = signal.SIGQUIT
TICK = 1 / 64  # of Windows' monotonic clock, before Python 3.13


def view(module, hidden=(), **changed):
    """Give a module that follows another, except for some names."""

    def look_up(name):
        if name in hidden:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        return getattr(module, name)

    made = types.ModuleType(module.__name__)
    vars(made).update(changed, __getattr__=look_up)
    return made


def is_open(path):
    """Say whether any process of this session has a file open."""
    for process in filter(str.isdigit, os.listdir("/proc")):
        with suppress(OSError):
            if os.getsid(int(process)) == os.getsid(0):
                for descriptor in os.listdir(f"/proc/{process}/fd"):
                    with suppress(OSError):
                        if os.readlink(f"/proc/{process}/fd/{descriptor}") == path:
                            return True
    return False


def keep_open_files(event, arguments):
    if event in ("os.remove", "os.rename"):
        source, target = arguments[0], arguments[1] if event == "os.rename" else None
        for path in filter(None, (source, target)):
            if os.path.isfile(path) and is_open(os.path.realpath(path)):
                raise PermissionError(errno.EACCES, "Access is denied", source, None, target)


def refuse_names(event, arguments):
    if event in ("open", "os.mkdir", "os.rename"):
        path = arguments[event == "os.rename"]
        if isinstance(path, str | os.PathLike) and FORBIDDEN_NAME.search(os.path.basename(path)):
            raise OSError(errno.EINVAL, "Invalid argument", os.fspath(path))


def hide_linux_files(event, arguments):
    path = str(arguments[0]) if event == "open" else ""
    if path.startswith(("/proc/", "/sys/", "/dev/shm/")) and path not in STILL_THERE:
        raise FileNotFoundError(errno.ENOENT, "No such file or directory", path)


def open_no_folder(path, *arguments):
    if os.path.isdir(path):
        raise PermissionError(errno.EACCES, "Permission denied", os.fspath(path))
    return os.open(path, *arguments)


def locking(descriptor, mode, size):
    assert os.lseek(descriptor, 0, os.SEEK_CUR) > 2**13, "others could not read the file"
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise PermissionError(errno.EACCES, "Permission denied") from None


def popen(command, *, creationflags=0, start_new_session=False, **options):
    """Windows ignores `start_new_session`, and limits the length of a command."""
    assert len(subprocess.list2cmdline(command)) < 2**15
    return subprocess.Popen(command, process_group=0 if creationflags & 0x200 else None, **options)


def windows():
    for rule in (keep_open_files, refuse_names):
        sys.addaudithook(rule)
    signals = {name for name in dir(signal) if re.match(r"SIG[A-Z]|pthread|.etitimer|alarm", name)}
    flags = {"CREATE_NEW_PROCESS_GROUP": 0x200, "CREATE_NO_WINDOW": 0x8000000}
    return {
        **dict.fromkeys(POSIX_MODULES),
        "sys": view(sys, platform="win32"),
        "os": view(os, f"{LINUX_ONLY} {POSIX_ONLY}".split(), name="nt", open=open_no_folder),
        "signal": view(signal, signals - WINDOWS_SIGNALS, SIGBREAK=CTRL_BREAK),
        "time": view(time, monotonic=lambda: time.monotonic() // TICK * TICK),
        "subprocess": view(subprocess, Popen=popen, **flags),
        "msvcrt": types.SimpleNamespace(locking=locking, LK_NBLCK=2),
    }


def macos():
    return {"sys": view(sys, platform="darwin"), "os": view(os, LINUX_ONLY.split())}


def simulate(system):
    modules, real_import = {"windows": windows, "macos": macos}[system](), builtins.__import__
    sys.addaudithook(hide_linux_files)
    warnings.filterwarnings("error", category=EncodingWarning, module="cooproute")

    def importing(name, globals=None, *arguments, **keywords):
        if name not in modules or not (globals or {}).get("__name__", "").startswith("cooproute"):
            return real_import(name, globals, *arguments, **keywords)
        if modules[name] is None:
            raise ModuleNotFoundError(f"No module named {name!r}")
        return modules[name]

    builtins.__import__ = importing
