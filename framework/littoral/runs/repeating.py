"""Turns a run.json back into the options that repeat its run."""

from __future__ import annotations

import re
import warnings
from pathlib import Path
from typing import Any, cast

from littoral import plugins
from littoral.errors import InputError, LittoralError, LittoralWarning
from littoral.inputs.text import split_part
from littoral.provenance.builds import named, this_build
from littoral.provenance.places import Move, likely_places
from littoral.provenance.reads import checksum
from littoral.rules.preparing import set_parameter
from littoral.runs.account import Accountant, changed_files, differences, edited_code, listed
from littoral.runs.record import read_record
from littoral.runs.rule_sets import RuleChoices, checked_setting
from littoral.runs.setup import Options, Setup, model_named
from littoral.runs.stored_setup import decode_setup
from littoral.storage import checkpoints
from littoral.storage.code import find_plugin, load_plugin_files
from littoral.storage.files import plain, read_json
from littoral.storage.inventory import is_unsealed

RECORDING = ("checkpoint_every", "lives", "snapshots")
GUARD = re.compile(r"^if __name__ == .__main__.", re.MULTILINE)


def options_of(path: Path) -> dict[str, Any]:
    """The model and the options. Like `resume`, this runs the plugin files that the run used.

    The setup.json beside it supplies the inputs. Without that, they are read from their files.
    """
    info = read_record(path)
    try:
        options = _options(info, path.parent)
        if "account" in info:
            _verify(info, options, path)
    except LittoralError:
        raise
    except (LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged, or lacks its setup.json: {error!r}.") from error
    builds = info.get("builds") or [{"littoral": info["littoral_version"]}]
    if others := [named(build) for build in builds if not this_build().items() <= build.items()]:
        message = f"The run was made by {others[0]}, and this is {named(this_build())}."
        warnings.warn(f"{message} It may give other numbers.", LittoralWarning, stacklevel=2)
    return options


def _options(info: dict[str, Any], folder: Path) -> dict[str, Any]:
    stored, expected = folder / "setup.json", info.get("files", {}).get("setup.json")
    usable = stored.is_file() and expected in (None, checksum(stored))
    document: Any = read_json(stored) if usable or "given" not in info else {"refused": ""}
    name = info["given"]["model"] if "given" in info else document["code"][document["model"]]
    model = info["model"] if info["model"] in plugins.registered("model") else ""
    options = {"model": model or _reference(name, folder), "without": info["without"]}
    options |= {name: info[name] for name in ("until", "every", "seed")}
    options |= {name: info[name] for name in RECORDING if info.get(name)}
    if "refused" in document and "given" in info:
        return options | _from_files(info, options["model"], folder)
    model_named(options["model"])
    for rule in info.get("given", {}).get("rules", ()):
        plugins.find("rule", _reference(rule, folder))
    setup = decode_setup(document, folder, None)
    maps = info.get("inputs", {}).get("maps", {})
    params = {k: setup.maps.get(v, v) if isinstance(v, str) else v for k, v in setup.given.items()}
    for name, value in info["parameters"].items():  # which the user may have edited
        if value != (maps[name]["file"] if name in maps else plain(params.get(name))):
            params[name] = value
    if setup.start and setup.seed is None and info["seed"] == setup.start["seed"]:
        del options["seed"]
    options |= setup.inputs()
    if setup.reading.plane or setup.reading.notes or setup.reading.choices():
        options["unit"] = setup.reading
    return options | {"params": params, "rules": list(setup.choices.added)}


def _from_files(info: dict[str, Any], model: str, folder: Path) -> dict[str, Any]:
    inputs, fields = info["inputs"], model_named(model).Parameters.model_fields
    params = {
        name: value
        for name, value in (info["parameters"] | info["given"]["settings"]).items()
        if name not in fields or value != plain(fields[name].default)
    }
    for name, source in inputs.get("maps", {}).items():
        function = source["file"].rpartition(".py")[2] if ".py:" in source["file"] else ""
        params[name] = _found(name, source, folder) + function
    options: dict[str, Any] = {"params": params, "rules": []}
    options |= inputs.get("reading", {})
    for name in inputs.keys() - {"maps", "reading"}:
        options[name] = _found(name, inputs[name], folder)
    if "agents" in inputs:
        options["overlaps"] = inputs["agents"]["overlaps"]
    if "start" in inputs:
        start = Path(options["start"])
        saved = checkpoints.read(start)
        load_plugin_files(saved["code"], start)
        before = plain(dict(checkpoints.parameters_in(saved)))
        options["params"] = {k: v for k, v in info["parameters"].items() if v != before[k]} | {
            k: v for k, v in params.items() if k not in before or k in inputs.get("maps", ())
        }
        options |= {} if inputs["start"]["reseeded"] else {"seed": None}
    for given in info["given"]["rules"]:
        (rule,) = RuleChoices.of(_reference(given, folder), (), {}).added
        for name, value in given["parameters"].items():
            if value != plain(getattr(rule, name, None)):
                set_parameter(rule, name, checked_setting(rule, name, value))
        options["rules"].append(rule)
    return options


def _reference(name: dict[str, str], folder: Path) -> str:
    """A stored class as the command line would name it."""
    if "file" in name:
        return f"{find_plugin(name, folder).path}:{name['name']}"
    if name["module"] != "__main__" and name["name"].isidentifier():
        return f"{name['module']}:{name['name']}"
    for script in likely_places(name["script"], folder) if "script" in name else ():
        if name["name"].isidentifier() and GUARD.search(plugins.PluginFile.read(script).source):
            return f"{script}:{name['name']}"
    raise InputError(
        f"{name['name']} is defined in a script, a notebook or a function, so the command line "
        "cannot load it alone. Run that again with the same seed."
    )


def _found(what: str, source: dict[str, str], folder: Path) -> str:
    if source["file"] is None:
        raise InputError(f"The run's {what} came from no file, so it needs its setup.json too.")
    for path in likely_places(source["path"], folder):
        if checksum(path) == source["sha256"]:
            return ":".join(filter(None, [str(path), split_part(source["file"])[1]]))
    raise InputError(
        f"The run cannot be repeated: {source['file']} has changed or gone. The setup.json in the "
        "run's own folder has a copy."
    )


def _verify(info: dict[str, Any], options: dict[str, Any], path: Path) -> None:
    """Numbers and text may have been edited in the file. All else must be as it was."""
    shared = {name: value for name, value in options.items() if name in Options.__annotations__}
    setup = Setup.of(options["model"], cast(Options, shared))
    if setup.start:
        setup.with_own_rules().build()  # which finds the classes that it names
    move, old = Move.between(info["home"], path.parent), info["account"]
    new = Accountant(move).account(setup)
    values = {name: value for name, value in old["parameters"].items() if isinstance(value, dict)}
    fixed = {name: old[name] for name in ("survey", "habitat", "start", "code")}
    if not any("script" in rule for rule in info["given"]["rules"]):  # now it is a plugin file
        fixed["rules"] = old["rules"]
    found = differences(fixed | {"parameters": {} if is_unsealed(info) else values}, new)
    if files := list(changed_files(info["read"].items(), move)):
        found.append(f"{listed(files)} has changed")
    for change in filter(None, [edited_code(old, new), *found]):
        raise InputError(f"The run of {path} cannot be repeated: {change}.")
