"""Imports the libraries once in a run, and forks a process for each job that client.py sends.

A stage's imports take longer than most stages do. The server runs no stage itself, so no job sees
anything of another. It reads on stdin which stages to expect, and ends when that closes.
"""

import gc
import importlib
import marshal
import os
import select
import signal
import socket
import struct
import sys
import threading
from contextlib import suppress
from functools import partial
from typing import NoReturn

from exosoft_core.commands import main, stage
from exosoft_core.stages.runner import load_stage

_MOST_BYTES = 1 << 18


class _Server:
    def __init__(self, listener: socket.socket) -> None:
        self.listener = listener
        self.prepared = set[str]()
        self.waiting = [partial(self._prepare, "ingest")]
        """The imports to make whenever no job waits."""
        self.news, self.teller = socket.socketpair(type=socket.SOCK_DGRAM)
        self.teller.setblocking(False)

    def serve(self) -> NoReturn:
        sources = [0, self.listener.fileno(), self.news.fileno()]
        while True:
            ready = select.select(sources, [], [], 0 if self.waiting else None)[0]
            if not ready:
                self.waiting.pop(0)()
            elif ready[0] == 0:
                names = (os.read(0, _MOST_BYTES) or _end()).decode().split()
                self.waiting = [partial(self._prepare, name) for name in names]
            elif ready[0] == self.listener.fileno():
                with suppress(OSError, EOFError), self.listener.accept()[0] as connection:
                    self._take_job(connection)
            else:
                names = self.news.recv(_MOST_BYTES).decode().split()
                self.waiting += [partial(_import_part, name) for name in names]

    def _prepare(self, name: str) -> None:
        if name not in self.prepared:
            self.prepared.add(name)
            with suppress(Exception):  # The job meets the same fault, and has a log to tell of it.
                getattr(load_stage(name), "prepare", bool)()

    def _take_job(self, connection: socket.socket) -> None:
        credentials = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
        if struct.unpack("3I", credentials)[1] != os.getuid():  # Any user can reach the address.
            return
        streams = socket.recv_fds(connection, 1, 3)[1]
        try:
            with connection.makefile("rb") as request:
                folder, words, environment = marshal.load(request)
            self._prepare(os.fsdecode(words[1]))
            gc.freeze()  # A search for garbage would make the job copy the pages that it shares.
            if not os.fork():
                try:
                    self.listener.close()
                    known = set(sys.modules)
                    _become_client(connection, streams, folder, environment)
                    status = main.main([os.fsdecode(word) for word in words])
                    sys.stdout.flush()
                    with suppress(OSError):
                        self.teller.send(" ".join(_new_parts(known)).encode())
                    connection.sendall(bytes([status]))
                except Exception as error:
                    sys.excepthook(type(error), error, error.__traceback__)
                finally:
                    os._exit(0)
        finally:
            for stream in streams:
                os.close(stream)


def _new_parts(known: set[str]) -> list[str]:
    """What a job has imported of the server's own libraries. The next job need not."""
    return [name for name in sys.modules if name not in known and name.partition(".")[0] in known]


def _import_part(name: str) -> None:
    with suppress(Exception):
        importlib.import_module(name)


def _become_client(
    connection: socket.socket, streams: list[int], folder: bytes, environment: dict[bytes, bytes]
) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
    os.chdir(folder)
    os.environb.clear()
    os.environb.update(environment)
    connection.sendall(b"j")
    threading.Thread(target=_die_with_client, args=(connection,), daemon=True).start()


def _die_with_client(connection: socket.socket) -> None:
    with suppress(OSError):
        connection.recv(1)
    stage.die()


def _reap() -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _end() -> NoReturn:
    """Any job that still runs ends too, as its parent is gone."""
    _reap()
    os._exit(0)


if __name__ == "__main__":
    stage.set_up_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Snakemake and the jobs answer that.
    signal.signal(signal.SIGTERM, lambda *_: _end())
    signal.signal(signal.SIGCHLD, lambda *_: _reap())
    _Server(socket.socket(fileno=int(sys.argv[1]))).serve()
