"""A run of typst in a process of its own, which can be stopped and gives all its memory back."""

import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import IO, cast

from abbe.errors import ServiceError
from abbe.work import stop_if_abandoned
from abbe_reporting.formats.typesetting import compiler
from abbe_reporting.formats.typesetting.compiler import Job, NoGlyphError

_PROGRAM = f"from {compiler.__name__} import serve_parent; serve_parent()"
"""multiprocessing would import the caller's main module again, and wants a folder to write in."""
_LOOK_UP_SECONDS = 0.1


def run_in_child(job: Job) -> bytes:
    """As `compiler.run`, but the child is killed once the caller has left."""
    child = _started()
    jobs, outcomes = cast(IO[bytes], child.stdin), cast(IO[bytes], child.stdout)

    def exchange() -> bytes:
        with suppress(OSError):  # It has died, as its status will say.
            pickle.dump(job, jobs)
            jobs.flush()
        reply = outcomes.read()
        child.wait()
        return reply

    with ThreadPoolExecutor(1) as thread:
        try:
            reply = thread.submit(exchange)
            while not wait([reply], _LOOK_UP_SECONDS).done:
                stop_if_abandoned()
        finally:
            child.kill()
            thread.shutdown()
            outcomes.close()
            with suppress(OSError):
                jobs.close()
    if child.returncode != 0:
        raise ServiceError(_how_it_ended(child.returncode))
    outcome: bytes | NoGlyphError = pickle.loads(reply.result())
    if isinstance(outcome, NoGlyphError):
        raise outcome
    return outcome


def _started() -> "subprocess.Popen[bytes]":
    """It finds its modules where this process does, and not in the working folder."""
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            # Ctrl-C is for the parent, which may want to finish its requests first.
            start_new_session=True,
        )
    except OSError as error:
        raise ServiceError(
            f"the process that typesets long documents did not start ({error.strerror}); try again"
        ) from error


def _how_it_ended(status: int) -> str:
    if status < 0:
        return (
            f"the process that typeset the document was ended by signal {-status}, perhaps for "
            "want of memory; try again, or ask for another format"
        )
    return f"the process that typeset the document failed with status {status}; see the log"
