"""A worker's message loop, from `Setup` to `Done`. Every transport runs it."""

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
from cooproute.parallel.shared_arrays import Payload, deserialize
from cooproute.parallel.worker import Worker


class Link(Protocol):
    """A worker's connection to the master."""

    def send(self, message: object) -> None: ...

    def receive(self, timeout: float) -> object | None:
        """Sleep until a message comes, or give None after `timeout` seconds."""


def serve(link: Link, setup: Setup) -> None:
    """Perform the master's jobs until it sends `Stop`."""
    try:
        with ExitStack() as stack, suppress(AbandonedError):
            if worker := _set_up(link, setup, stack):
                _work(link, worker)
    except Exception as error:
        link.send(Failure(describe_error(error)))
    link.send(Done())


def _set_up(link: Link, setup: Setup, stack: ExitStack) -> Worker | None:
    try:
        family, shared = (
            deserialize(setup.family) if isinstance(setup.family, Payload) else (setup.family, None)
        )
    except OSError:
        link.send(Resend())
        again = link.receive(math.inf)
        return _set_up(link, again, stack) if isinstance(again, Setup) else None
    if shared:
        stack.callback(shared.close)
    folder = None
    if setup.covers:
        with suppress(OSError):  # without a folder, the routes come by message
            folder = stack.enter_context(scratch_folder(setup.scratch))
    setup.prepare()
    link.send(Ready(socket.gethostname(), folder, shared.address if shared else None))
    return Worker(family, setup.rank, setup.seed, folder)


def _work(link: Link, worker: Worker) -> None:
    told_to_stop = _StopListener(link)
    while not told_to_stop.received:
        since = time.monotonic()
        while isinstance(message := link.receive(math.inf), RouteFolder):
            worker.set_route_folder(message.folder)
        if not isinstance(message, Job):
            return
        idle = time.monotonic() - since
        link.send(replace(worker.perform(message, told_to_stop), idle=idle, memory=peak_memory()))
        if not told_to_stop.received:
            worker.write_route_file()


class _StopListener:
    """Polls for `Stop`, the only message that can come during a job."""

    def __init__(self, link: Link) -> None:
        self.received = False
        self._link = link
        self._next = 0.0

    def __call__(self) -> bool:
        if not self.received and (now := time.monotonic()) >= self._next:
            self._next = now + 0.01
            self.received = isinstance(self._link.receive(0), Stop)
        return self.received
