"""Lifting the locks that a killed Snakemake left behind, and never those of a live one.

Snakemake's lock files outlive their process. So each run also keeps a file under a lock of the
operating system's, which does not.
"""

import atexit
import fcntl
import logging
import socket
import uuid
from pathlib import Path

logger = logging.getLogger(__name__)


def register_run(state: Path = Path(".snakemake")) -> None:
    """Record this process as a live run, and unlock the folder if all the others are dead."""
    runs = state / "exosoft_runs"
    runs.mkdir(parents=True, exist_ok=True)
    draft = runs / f".{uuid.uuid4().hex}"
    held = draft.open("w")
    atexit.register(held.close)
    held.write(socket.gethostname())
    held.flush()
    try:
        fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:  # A file system without locks cannot tell the living from the dead.
        draft.unlink()
        return
    # Locked before it is seen, so that no other run can take this one for dead.
    mine = draft.rename(draft.with_name(draft.name[1:])).resolve()
    atexit.register(mine.unlink, missing_ok=True)

    _unlock_if_abandoned(state, [path for path in runs.glob("[!.]*") if path.name != mine.name])


def _unlock_if_abandoned(state: Path, records: list[Path]) -> None:
    hosts = {record: _host_if_released(record) for record in records}
    locks = list(state.glob("locks/*.lock"))
    if locks:
        # Only this host's word counts: some cluster file systems keep each host's locks to itself.
        if set(hosts.values()) != {socket.gethostname()}:
            return
        logger.info("Unlocking the folder: the run that locked it was killed.")
    for path in locks + [record for record, host in hosts.items() if host is not None]:
        path.unlink(missing_ok=True)


def _host_if_released(record: Path) -> str | None:
    try:
        with record.open("r+") as stream:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return stream.read()
    except OSError:
        return None
