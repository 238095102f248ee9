"""Saving and restoring a simulation."""

from __future__ import annotations

import gzip
import json
import os
import zlib
from pathlib import Path
from typing import Any

from littoral.errors import LittoralError, OutOfMemoryError, StorageError
from littoral.memory import spare
from littoral.simulation import Simulation
from littoral.storage.code import load_plugin_files
from littoral.storage.decoder import Decoder
from littoral.storage.files import atomic, check_version
from littoral.storage.revival import Changes, revived
from littoral.storage.snapshots import FORMAT_VERSION, snapshot

FILE_NAME = "checkpoint.json.gz"
MAX_BYTES = 4e9  # unpacked
SWELLING = 3  # a snapshot in memory is at least so many times its text


def save(sim: Simulation, path: str | os.PathLike[str]) -> None:
    """Write a checkpoint. If anything cannot be saved, say what, and leave an older file be."""
    write(snapshot(sim), Path(path))


def restore(path: str | os.PathLike[str], *, load_plugins: bool = False) -> Simulation:
    """The simulation in a checkpoint file, or in a run's folder, ready to go on exactly.

    Your classes must be defined or imported already. `load_plugins=True` also runs the plugin
    files that the checkpoint names, if they are unchanged; use it on checkpoints that you trust.
    """
    document = read(Path(path))
    if load_plugins:
        load_plugin_files(document["code"], Path(path))
    return continued(document, Changes())


def parameters_in(document: dict[str, Any]) -> Any:
    """The parameters of the simulation in a snapshot."""
    return Decoder(document["code"]).decode(document["params"])


def continued(document: dict[str, Any], changes: Changes) -> Simulation:
    """`revived`, with one message for a document that is not as we wrote it."""
    try:
        return revived(document, changes)
    except LittoralError:
        raise
    except (LookupError, TypeError, ValueError) as error:
        raise StorageError(f"The checkpoint cannot be restored: {error!r}.") from error


def write(document: dict[str, Any], path: Path) -> None:
    """Store a snapshot as gzipped JSON, whose checksum shows up any damage."""
    text = json.dumps(document, separators=(",", ":")).encode()
    if len(text) > MAX_BYTES:
        raise StorageError(f"Cannot write {path}: it is past the limit of {MAX_BYTES / 1e9:g} GB.")
    data = gzip.compress(text, 1, mtime=0)
    with atomic(path, binary=True) as file:
        file.write(data)


def _unpacked(path: Path) -> bytes:
    """Its size is found first, so that a file that would fill the memory takes none."""
    size, room = 0, spare() / SWELLING
    with gzip.open(path) as file:
        while block := file.read(1 << 24):
            if size == 0 and not block[:1000].lstrip().startswith(b"{"):
                raise StorageError(f"{path} is not a Littoral checkpoint.")
            size += len(block)
            if size > MAX_BYTES:
                raise StorageError(f"{path} unpacks past the limit of {MAX_BYTES / 1e9:g} GB.")
            if size > max(room, 1 << 24):
                raise OutOfMemoryError(f"{path} unpacks to more than there is memory for.")
        file.rewind()
        return file.read(size)


def read(path: Path) -> dict[str, Any]:
    """The snapshot in a checkpoint file or a run's folder. Runs no code."""
    if path.is_dir() and not (path / FILE_NAME).exists():
        raise StorageError(
            f"Cannot read the checkpoint of {path}: there is none. A run saves one only with "
            "--checkpoint-every."
        )
    path = path / FILE_NAME if path.is_dir() else path
    try:
        document: dict[str, Any] = json.loads(_unpacked(path))
    except LittoralError:
        raise
    except (gzip.BadGzipFile, EOFError, zlib.error, ValueError, RecursionError) as error:
        raise StorageError(f"The checkpoint {path} is truncated or damaged: {error}.") from None
    except OSError as error:
        raise StorageError(f"Cannot read the checkpoint {path}: {error.strerror}.") from None
    check_version(document, path, "checkpoint", FORMAT_VERSION)
    names, time = document.get("code"), document.get("time")
    named = isinstance(names, list) and all(isinstance(n, dict) and "name" in n for n in names)
    if not (named and isinstance(time, (int, float)) and "params" in document):
        raise StorageError(f"The checkpoint {path} cannot be restored: parts of it are missing.")
    return document
