"""Writes api.md from the public names' docstrings and reference_examples.py.

python docs/reference.py
"""

import ast
import dataclasses
import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from itertools import pairwise
from pathlib import Path

from littoral.rules.bases import BaseRule

DOCS = Path(__file__).parent
# Each section of `littoral`: its title, the names that open it, and the subpackages that it covers.
TOPICS = [
    ("Agents and the simulation", ["Agent", "Simulation"], ["agents", "simulation", "time"]),
    ("Rules", ["Rule", "SystemRule", "StepRule"], ["rules"]),
    ("Ready-made rules", ["GrowUntilContact"], ["processes"]),
    ("Spaces, kernels, maps and growth laws", ["Plane", "Lattice", "Patches", "Space"], ["space"]),
    (
        "Models and runs",
        ["Model", "Parameters", "parameter", "Map", "Series", "run", "Result"],
        ["inputs", "loading", "running", "runs", "storage"],
    ),
    ("Studies", ["sweep", "compare", "sensitivity", "Study", "fit", "Fit"], ["studies"]),
    ("Pictures", ["draw_space"], ["pictures"]),
]
REST = "Errors, and the rest"
MODULES = [
    ("Point patterns", "littoral.patterns", "lt.patterns"),
    ("The SimPy bridge", "littoral.simpy", "littoral.simpy"),
    ("The Mesa bridge", "littoral.mesa", "littoral.mesa"),
    ("The mussel bed", "littoral_models.mussel_bed", "mussel_bed"),
    ("The lattice gas", "littoral_models.lattice_gas", "lattice_gas"),
    ("Hosts and parasitoids", "littoral_models.host_parasitoid", "host_parasitoid"),
    ("Foragers", "littoral_models.foragers", "foragers"),
]
# These work, but are the engine's business.
INTERNAL = {
    "warm_head",
    "warm_item",
    "Field.share",
    "GrowUntilContact.delay",
    "GrowUntilContact.fire",
    "Lattice.warm",
    "RandomStream.words",
    "SizeSum.tally",
}
# Littoral makes these and hands them over, so their constructors are of no use.
GIVEN = {"Envelope", "Event", "Fit", "Layer", "Model", "Result", "SizeSum", "Study"}


def definition(thing: object) -> ast.ClassDef | ast.FunctionDef:
    """Read the source, since a compiled class has no signatures to inspect."""
    file = Path(import_module(thing.__module__).__file__)
    tree = ast.parse(file.with_name(file.name.partition(".")[0] + ".py").read_text("utf-8"))
    return next(node for node in tree.body if getattr(node, "name", "") == thing.__name__)


def signature(function: ast.FunctionDef) -> str:
    for argument in ast.walk(function.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    text = re.sub(r"^(self|cls)(, )?", "", ast.unparse(function.args))
    for constant, shown in {"NAN": "...", "INFINITY": "inf", "COLOURS[0]": "..."}.items():
        text = text.replace(f"={constant}", f"={shown}")
    return f"({text})"


def constructor(cls: type) -> str:
    if cls.__name__ in GIVEN and cls.__module__ != "littoral.mesa":
        return ""
    if dataclasses.is_dataclass(cls):
        return f"({', '.join(field.name for field in dataclasses.fields(cls) if field.init)})"
    for base in cls.__mro__[:-1]:
        if base is BaseRule or not base.__module__.startswith("littoral"):
            break
        for node in definition(base).body:
            if getattr(node, "name", "") == "__init__":
                return "" if base.__name__ in GIVEN and base is not cls else signature(node)
    return ""


def documented(cls: type) -> Iterator[tuple[str, str, str]]:
    """The name, arguments and docstring of each method and attribute in the class's own body."""
    for node, following in pairwise([*definition(cls).body, None]):
        if isinstance(node, ast.FunctionDef) and (text := ast.get_docstring(node)):
            is_property = any("property" in ast.unparse(d) for d in node.decorator_list)
            yield node.name, "" if is_property else signature(node), text
        elif isinstance(node, ast.AnnAssign) and isinstance(following, ast.Expr):
            yield ast.unparse(node.target), "", ast.literal_eval(following.value)


def members(cls: type, listed: list[object]) -> str:
    """Documented public members, with those of the bases that are not listed themselves."""
    found: dict[str, str] = {}
    for base in cls.__mro__:
        if not base.__module__.startswith("littoral") or (base is not cls and base in listed):
            break
        for name, arguments, text in documented(base):
            if not name.startswith("_") and f"{cls.__name__}.{name}" not in INTERNAL:
                found.setdefault(name, f"- `{name}{arguments}`: {' '.join(text.split())}")
    return "\n".join(found.values())


def entry(title: str, thing: object, listed: list[object]) -> list[str]:
    if title == "lt.Map":
        return ["### `lt.Map`", "A parameter's type: a function of (x, y), a `Field` or a file."]
    if title == "lt.Series":
        return ["### `lt.Series`", "The type of a run's numeric columns: arrays, by their names."]
    node = definition(thing)
    text = ast.get_docstring(node).strip().split("\n\n")
    if inspect.isclass(thing):
        return [f"### `{title}{constructor(thing)}`", *text, members(thing, listed)]
    return [f"### `{title}{signature(node)}`", *text]


def topics() -> dict[str, list[str]]:
    """The names of `littoral`, by the title of their section."""
    lt = import_module("littoral")
    sections = {title: list(first) for title, first, _ in TOPICS} | {REST: []}
    titles = {room: title for title, _, rooms in TOPICS for room in rooms}
    for name in lt.__all__:
        if name not in INTERNAL and not any(name in names for names in sections.values()):
            room = getattr(lt, name).__module__.split(".")[1]
            sections[titles.get(room, REST)].append(name)
    return sections


def examples() -> dict[str, str]:
    """Each example as a block, by the name that it follows."""
    source = (DOCS / "reference_examples.py").read_text("utf-8")
    _, *parts = re.split(r"^# %% (.+)\n", source, flags=re.MULTILINE)
    pairs = zip(parts[::2], parts[1::2], strict=True)
    return {name: f"```python\n{code.strip()}\n```" for name, code in pairs}


def page() -> str:
    sections = [(title, import_module("littoral"), "lt", n) for title, n in topics().items()]
    for title, path, prefix in MODULES:
        sections.append((title, import_module(path), prefix, import_module(path).__all__))
    listed = [BaseRule, *(getattr(m, name) for _, m, _, names in sections for name in names)]
    blocks = examples()
    anchors = {title: re.sub(r"[^\w -]", "", title.lower()) for title, *_ in sections}
    parts = [
        "# Reference",
        "The public names, from their docstrings. The examples run in order, as one script.\n"
        "`docs/reference.py` writes this page.",
        " · ".join(f"[{title}](#{anchor.replace(' ', '-')})" for title, anchor in anchors.items()),
    ]
    for title, module, prefix, names in sections:
        parts.append(f"## {title}")
        if module.__name__.startswith("littoral_models"):
            parts.append(f"Import these from `{module.__name__}`.")
        if title == "Rules":
            parts += ["### Every rule", ast.get_docstring(definition(BaseRule))]
            parts.append(members(BaseRule, listed))
        for name in names:
            parts += entry(f"{prefix}.{name}", getattr(module, name), listed)
            parts.append(blocks.pop(f"{prefix}.{name}", ""))
    if blocks:
        raise KeyError(f"These examples follow no public name: {', '.join(blocks)}")
    return "\n\n".join(filter(None, parts)) + "\n"


def main() -> None:
    (DOCS / "api.md").write_text(page(), encoding="utf-8")


if __name__ == "__main__":
    main()
