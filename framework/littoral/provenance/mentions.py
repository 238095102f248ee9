"""The names that a piece of code mentions, and so what it could read at any point of a run."""

from __future__ import annotations

import ast
import re
from dataclasses import dataclass, field
from functools import lru_cache
from types import CodeType

from littoral.provenance.functions import source_of, with_inner

PARAMS = "params"
BY_COMPUTED_NAME = frozenset(
    {"getattr", "attrgetter", "vars", "eval", "exec", "asdict", "astuple"}
    | {"__dict__", "__getattribute__"}
)
ALL_PARAMS = frozenset({"dict", "model_dump", "model_dump_json"})


@dataclass
class Mentions:
    """Where it is unsure, it errs on the side of saying that something is read."""

    called: set[str] = field(default_factory=set)  # functions and methods
    held: set[str] = field(default_factory=set)  # globals and attributes, taken but not called
    of_params: set[str] = field(default_factory=set)  # attributes of the parameter set
    of_others: set[str] = field(default_factory=set)  # of anything else, and text that may name one
    passes_params: bool = False  # whether the set goes where it is not followed
    reads_all_params: bool = False
    reads_anything: bool = False

    def add(self, other: Mentions) -> None:
        """Take in what other code mentions."""
        for name, value in vars(other).items():
            vars(self)[name] |= value


@lru_cache(maxsize=4096)
def mentions_of(code: CodeType, is_of_params: bool) -> Mentions:
    """Those of a function, which `is_of_params` if it is a method of the parameter set."""
    if node := source_of(code):
        return mentions_in(node, code.co_varnames[:1] if is_of_params else ())
    parts = list(with_inner(code))
    names = {name for part in parts for name in part.co_names}
    texts = {text for part in parts for text in part.co_consts if isinstance(text, str)}
    return Mentions(
        called=names,
        of_others=names | texts,
        passes_params=is_of_params or PARAMS in names | texts,
        reads_all_params=bool(names & ALL_PARAMS),
        reads_anything=bool(names & BY_COMPUTED_NAME),
    )


def mentions_in(tree: ast.AST, selves: tuple[str, ...] = ()) -> Mentions:
    """Those of some source, in which the variables `selves` are the parameter set."""
    nodes = list(ast.walk(tree))
    parents = {child: node for node in nodes for child in ast.iter_child_nodes(node)}
    aliases = _aliases(nodes)
    holders = {PARAMS, *selves, *aliases.values()}
    own = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    own |= {n.arg for n in nodes if isinstance(n, ast.arg)}
    checks = {inner for node in nodes if selves and _only_raises(node) for inner in ast.walk(node)}
    found = Mentions()

    def is_params(node: ast.AST) -> bool:
        return _is_params(node) or (isinstance(node, ast.Name) and node.id in holders)

    for node in nodes:
        parent = parents.get(node)
        if node in checks or (isinstance(parent, ast.Expr) and isinstance(node, ast.Constant)):
            continue
        if isinstance(node, ast.Constant) and isinstance(text := node.value, str):
            found.of_others.update(re.findall(r"\w+", text) if "{" in text else [text])
            found.passes_params |= text == PARAMS
        if isinstance(node, ast.MatchClass):
            found.of_others.update(node.kwd_attrs)
        if not isinstance(node, (ast.Name, ast.Attribute)):
            continue
        if not (isinstance(node.ctx, ast.Load) or isinstance(parent, ast.AugAssign)):
            continue
        name = node.id if isinstance(node, ast.Name) else node.attr
        call = parent if isinstance(parent, ast.Call) and parent.func is node else None
        if isinstance(node, ast.Attribute) or name not in own:
            (found.called if call else found.held).add(name)
            spelt = call and call.args[1:] and isinstance(call.args[1], ast.Constant)
            found.reads_anything |= name in BY_COMPUTED_NAME and not (name == "getattr" and spelt)
            found.reads_all_params |= name in ALL_PARAMS and _may_take_params(name, call)
        if isinstance(node, ast.Attribute) and is_params(node.value):
            found.of_params.add(name)
            found.passes_params |= name.startswith(("model_", "__"))  # such as a copy
        elif isinstance(node, ast.Attribute) and not call:
            found.of_others.add(name)
        if is_params(node) and not (isinstance(parent, ast.Attribute) or node in aliases):
            found.passes_params |= not (selves and isinstance(parent, ast.Return))
            found.reads_all_params |= isinstance(parent, (ast.For, ast.comprehension, ast.Starred))
    return found


def _is_params(node: ast.AST) -> bool:
    return isinstance(node, ast.Attribute) and node.attr == PARAMS


def _aliases(nodes: list[ast.AST]) -> dict[ast.AST, str]:
    """Each `x.params` that is only given a local name, and that name."""
    found: dict[ast.AST, str] = {}
    if any(isinstance(node, ast.Global) for node in nodes):
        return found
    for node in nodes:
        if isinstance(node, ast.Assign) and len(node.targets) == 1:
            pairs = [(node.targets[0], node.value)]
            if isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple):
                pairs = list(zip(node.targets[0].elts, node.value.elts, strict=False))
            found |= {v: k.id for k, v in pairs if isinstance(k, ast.Name) and _is_params(v)}
    return found


def _only_raises(node: ast.AST) -> bool:
    """Whether it is a validator's check, which derives nothing from what it reads."""
    return isinstance(node, ast.If) and isinstance(node.body[0], ast.Raise) and not node.orelse


def _may_take_params(name: str, call: ast.Call | None) -> bool:
    """`dict` does not as an annotation, nor with keywords alone."""
    return name != "dict" or bool(call and call.args)
