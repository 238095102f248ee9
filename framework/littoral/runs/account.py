"""The one account of what defines a run, and of how two runs differ.

A study's identity and its labels rest on it, and run.json holds it.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from littoral.errors import InputError
from littoral.inputs.text import split_part
from littoral.provenance.marks import Marker, digest
from littoral.provenance.places import Move
from littoral.provenance.reads import checksum, state_of
from littoral.rules.copies import SCALARS
from littoral.runs.setup import Setup
from littoral.storage.checkpoints import FILE_NAME
from littoral.storage.files import plain
from littoral.storage.values import simple

Account = dict[str, Any]
PARTS = {
    "model": "its model",
    "rules": "its rules",
    "survey": "its survey",
    "habitat": "its habitat",
    "start": "its start",
    "start's code": "the code of its start",
    "measure": "its measure",
}
SETTINGS = ("seed", "until", "every", "varied", "without", "design")
OF_THE_SAVING = ("littoral_version", "series", "doubts", "model", "code", "check")
MAX_NAMED = 4


class Accountant:
    """Draws up accounts. A value that many runs share is looked into once."""

    def __init__(self, move: Move | None = None) -> None:
        self.move = move or Move()
        self.marker = Marker(self.move)
        self._entries: dict[tuple[str, int], tuple[object, object]] = {}

    def entry(self, setup: Setup, name: str, value: object) -> object:
        """A parameter in an account: a number or text as it is, and anything else by its mark."""
        value = simple(value)
        if type(value) in SCALARS:
            return self.move.back(value) if isinstance(value, str) else plain(value)
        given = setup.given.get(name)  # the checked value is made anew for each run; this is not
        if given is None:
            return {"sha256": self.marker.mark(value)}
        if (name, id(given)) not in self._entries:
            self._entries[name, id(given)] = given, {"sha256": self.marker.mark(value)}
        return self._entries[name, id(given)][1]

    def account(
        self, setup: Setup, parameters: Mapping[str, object] | None = None, **more: object
    ) -> Account:
        """All that defines a run but its seed and the build.

        A study gives the entries of the `parameters` that it does not vary, and `more` parts.
        """
        parts = {
            "model": setup.model_class,
            "rules": list(setup.choices.added) or None,
            "survey": _survey(setup),
            "habitat": setup.habitat,
            "start": setup.start and _start(setup.start),
            "start's code": [name.thing for name in setup.start["code"]] if setup.start else None,
            **more,
        }
        marks = {k: None if part is None else self.marker.mark(part) for k, part in parts.items()}
        if parameters is None:
            parameters = {k: self.entry(setup, k, value) for k, value in setup.values().items()}
        return {
            **marks,
            "until": float(setup.until),
            "every": float(setup.every),
            "without": sorted(setup.choices.dropped),
            "parameters": dict(parameters),
            "code": self.marker.code,
            "working": self.marker.working,
        }


def _survey(setup: Setup) -> object:
    if (survey := setup.survey) is None:
        return None
    held: list[object] = [survey.x, survey.y, survey.size, survey.kinds, survey.others, survey.unit]
    with suppress(InputError):  # placing it will say so
        held.append(set(survey.classes(setup.model_class.agents)))
    return [held, survey.overlaps]


def _start(document: Mapping[str, Any]) -> str:
    state = {name: part for name, part in document.items() if name not in OF_THE_SAVING}
    return digest([state, [name["name"] for name in document["code"]]])


def differences(old: Account, new: Account) -> list[str]:
    """What has changed, each in a few words. A parameter that only one of them has is no change."""
    found = [
        "its method or its ranges have changed"
        if name == "design"
        else f"{name} was {_shown(old[name])}, and is now {_shown(new[name])}"
        for name in SETTINGS
        if name in old and name in new and old[name] != new[name]
    ]
    for name, was in old["parameters"].items():
        if (now := new["parameters"].get(name, was)) != was:
            vague = isinstance(was, dict) or isinstance(now, dict)
            change = "has changed" if vague else f"was {was!r}, and is now {now!r}"
            found.append(f"among the parameters, {name} {change}")
    parts = [name for name in PARTS if name in old and name in new and old[name] != new[name]]
    if edits := edited_code(old, new) if parts or found else "":
        parts = [name for name in parts if name in ("survey", "habitat", "start")]
        found.append(edits)
    return found + [f"it differs in {PARTS[name]}" for name in parts]


def edited_code(old: Account, new: Account) -> str:
    """Which of the classes, functions, globals and files that both use have been edited."""
    names = _changed(old["code"], new["code"])
    return f"the source code or value of {listed(names)} has changed" if names else ""


def doubted_storage(old: Account, new: Account) -> str:
    """A note on what the user's code changes as it runs, if that is not as it was."""
    if not (names := _changed(old["working"], new["working"])):
        return ""
    return (
        f"{listed(names)} is not as it was for the earlier results. That is let pass for what your "
        "code changes as it runs, such as a cache, and for an order. If it matters, start anew."
    )


def _changed(old: Mapping[str, str], new: Mapping[str, str]) -> list[str]:
    return sorted(name for name in old if new.get(name, old[name]) != old[name])


def listed(names: list[str]) -> str:
    """A few names, and how many more there are."""
    rest = f" and {len(names) - MAX_NAMED} more" * (len(names) > MAX_NAMED)
    return ", ".join(names[:MAX_NAMED]) + rest


def _shown(value: object) -> str:
    return (", ".join(map(str, value)) or "nothing") if isinstance(value, list) else str(value)


def changed_files(read: Iterable[tuple[str, str | None]], move: Move) -> Iterator[str]:
    """Those of the data files that a user's code has read which are here, and not as they were."""
    for recorded, sha256 in read:
        if sha256 and state_of(path := move.forth(recorded)) not in (None, sha256):
            yield path


def described_inputs(setup: Setup) -> dict[str, Any]:
    """For run.json: each survey, habitat, start and map, with the file that it came from."""
    inputs = {name: _file(setup.files.get(name)) for name in setup.inputs()}
    if setup.survey:
        inputs["agents"] |= {"rows": len(setup.survey.x), "overlaps": setup.survey.overlaps}
    if setup.start:
        inputs["start"] |= {"time": setup.start["time"], "reseeded": setup.seed is not None}
    maps = {name: _file(source) for name, source in map_sources(setup).items()}
    more = {"maps": maps, "reading": setup.reading.choices()}
    return inputs | {name: part for name, part in more.items() if part}


def map_sources(setup: Setup) -> dict[str, str]:
    """The parameters that were read from files, and the files' names as they were given."""
    texts = {k: os.fspath(v) for k, v in setup.given.items() if isinstance(v, (str, Path))}
    return {name: text.strip() for name, text in texts.items() if text.strip() in setup.maps}


def input_paths(setup: Setup) -> list[str]:
    """The files that a run was given, which it must never replace."""
    return [_path(name) for name in (*setup.files.values(), *setup.maps)]


def _file(given: str | None) -> dict[str, object]:
    if given is None:
        return {"file": None}
    return {"file": given, "path": _path(given), "sha256": checksum(_path(given))}


def _path(given: str) -> str:
    given = split_part(given)[0]
    path = Path(given.rpartition(":")[0] if ".py:" in given else given).expanduser().resolve()
    return str(path / FILE_NAME if path.is_dir() else path)
