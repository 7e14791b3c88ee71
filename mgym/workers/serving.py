"""What a child process does: run the jobs that come on its standard input."""

import os
import pickle
import sys
import traceback
from contextlib import suppress
from functools import lru_cache
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any

from ..errors import InputError
from ..text import print_stand_ins
from .messages import Ended, Job, Packed, received, send


def serve() -> None:
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a job reads or prints must not touch the messages.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    print_stand_ins()
    requests: SimpleQueue[tuple[Packed, Any]] = SimpleQueue()
    Thread(target=_listen, args=(inbox, requests), daemon=True).start()
    while True:
        packed, item = requests.get()
        try:
            for each in _unpacked(packed)(item) or ():
                send(outbox, each)
            send(outbox, Ended(None))
        except InputError as error:
            send(outbox, Ended(error))
        except Exception:
            send(outbox, Ended(RuntimeError(f"In a worker:\n{traceback.format_exc()}")))


def _listen(inbox: IO[bytes], requests: SimpleQueue[tuple[Packed, Any]]) -> None:
    for request in received(inbox):
        requests.put(request)
    os._exit(0)  # the parent is gone, so end even in the middle of a job


@lru_cache(maxsize=1)
def _unpacked(packed: Packed) -> Job:
    """Kept from item to item, so that an optimiser builds its problems once."""
    with suppress(OSError):  # a cluster's node may not have the folder, or need it
        os.chdir(packed.folder)
    sys.path += [folder for folder in packed.import_path if folder not in sys.path]
    return pickle.loads(packed.job)
