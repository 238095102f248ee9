"""Saving and restoring a simulation."""

from __future__ import annotations

import gzip
import json
import os
import zlib
from pathlib import Path
from typing import Any

from littoral.errors import LittoralError, StorageError
from littoral.simulation import Simulation
from littoral.storage.code import load_plugin_files
from littoral.storage.decoder import Decoder
from littoral.storage.files import atomic, check_version
from littoral.storage.revival import Changes, revived
from littoral.storage.snapshots import FORMAT_VERSION, snapshot

FILE_NAME = "checkpoint.json.gz"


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
        load_plugin_files(document["code"])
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
    data = gzip.compress(json.dumps(document, separators=(",", ":")).encode(), 1, mtime=0)
    with atomic(path, binary=True) as file:
        file.write(data)


def read(path: Path) -> dict[str, Any]:
    """The snapshot in a checkpoint file or a run's folder. Runs no code."""
    path = path / FILE_NAME if path.is_dir() else path
    try:
        document: dict[str, Any] = json.loads(gzip.decompress(path.read_bytes()))
    except (gzip.BadGzipFile, EOFError, zlib.error, ValueError, RecursionError) as error:
        raise StorageError(f"The checkpoint {path} is truncated or damaged: {error}.") from None
    except OSError as error:
        raise StorageError(f"Cannot read the checkpoint {path}: {error.strerror}.") from None
    check_version(document, path, "checkpoint", FORMAT_VERSION)
    return document
