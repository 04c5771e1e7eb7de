"""A rank's life on its link to the master, from `Setup` to `Done`."""

import math
import socket
import time
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import Protocol

from cooproute.io.runs.scratch import scratch_folder
from cooproute.model.errors import AbandonedError, describe_error
from cooproute.parallel.machine import peak_memory
from cooproute.parallel.messages import Done, Failure, Job, Ready, Resend, RouteFolder, Setup, Stop
from cooproute.parallel.shared_arrays import Parcel, unpack
from cooproute.parallel.worker import Worker


class Link(Protocol):
    """A worker's line to the master."""

    def send(self, message: object) -> None: ...

    def receive(self, timeout: float) -> object | None:
        """Sleep until a message comes, or give None after `timeout` seconds."""


def serve(link: Link, setup: Setup) -> None:
    """Work until the master says stop."""
    try:
        with ExitStack() as stack, suppress(AbandonedError):
            if worker := _set_up(link, setup, stack):
                _work(link, worker)
    except Exception as error:
        link.send(Failure(describe_error(error)))
    link.send(Done())


def _set_up(link: Link, setup: Setup, stack: ExitStack) -> Worker | None:
    try:
        family, shelf = (
            unpack(setup.family) if isinstance(setup.family, Parcel) else (setup.family, None)
        )
    except OSError:
        link.send(Resend())
        again = link.receive(math.inf)
        return _set_up(link, again, stack) if isinstance(again, Setup) else None
    if shelf:
        stack.callback(shelf.close)
    folder = None
    if setup.covers:
        with suppress(OSError):  # its routes then come by message
            folder = stack.enter_context(scratch_folder(setup.scratch))
    setup.prepare()
    link.send(Ready(socket.gethostname(), folder, shelf.address if shelf else None))
    return Worker(family, setup.rank, setup.seed, folder)


def _work(link: Link, worker: Worker) -> None:
    told_to_stop = _Ear(link)
    while not told_to_stop.heard:
        since = time.monotonic()
        while isinstance(message := link.receive(math.inf), RouteFolder):
            worker.set_route_folder(message.folder)
        if not isinstance(message, Job):
            return
        idle = time.monotonic() - since
        link.send(replace(worker.perform(message, told_to_stop), idle=idle, memory=peak_memory()))
        if not told_to_stop.heard:
            worker.write_route_file()


class _Ear:
    """Listens for `Stop`, the one message that can come during a job."""

    def __init__(self, link: Link) -> None:
        self.heard = False
        self._link = link
        self._next = 0.0

    def __call__(self) -> bool:
        if not self.heard and (now := time.monotonic()) >= self._next:
            self._next = now + 0.01
            self.heard = isinstance(self._link.receive(0), Stop)
        return self.heard
