"""What a loaded function says: a hash of it, and the globals that it reads and changes."""

from __future__ import annotations

import ast
import dis
import hashlib
import linecache
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from types import CodeType

Step = tuple[str, object]  # "." and an attribute's name, or "[" and a constant key
Node = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
IN_PLACE = frozenset(
    {"add", "append", "appendleft", "clear", "discard", "extend", "fill", "insert", "pop"}
    | {"popitem", "popleft", "remove", "setdefault", "sort", "update"}
)
WITHOUT_EFFECT = frozenset({"annotation", "returns", "type_comment", "decorator_list", "kind"})
PADDING = frozenset({"NOP", "EXTENDED_ARG", "PUSH_NULL", "PRECALL"})


@dataclass(frozen=True)
class Summary:
    """`sha256` ignores comments, docstrings, layout and, if the source is at hand, the Python."""

    sha256: str
    text: str  # of a lambda
    reads: tuple[tuple[str, tuple[Step, ...]], ...]  # each global, and what is taken from it
    imports: tuple[tuple[str, int, tuple[str, ...]], ...]  # module, level and names
    names: frozenset[str]
    changes: frozenset[str]  # such as "CACHE", "Crab.count" or "self.log"


def summarised(code: CodeType) -> Summary:
    """It is of the code in memory, whatever has since become of its file."""
    return _summarised(code, code.co_filename)


@lru_cache(maxsize=4096)
def _summarised(code: CodeType, file: str) -> Summary:
    node = source_of(code)
    if node is None:
        linecache.checkcache(file)
        node = source_of(code)
    form = _form(node) if node else [_operations(code), code.co_exceptiontable]
    steps = [step for part in with_inner(code) for step in _instructions(part)]
    reads = {
        (step.argval, tuple(_taken(steps, k + 1))): None
        for k, step in enumerate(steps)
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")
    }
    imports = [
        (step.argval, steps[k - 2].argval, steps[k - 1].argval or ())
        for k, step in enumerate(steps)
        if step.opname == "IMPORT_NAME"
    ]
    roots = {name for name, _ in reads} | {"self", "cls", *code.co_freevars}
    changes = {name for name in _changed(node) if re.split(r"[.[]", name)[0] in roots}
    changes |= {step.argval for step in steps if step.opname == "STORE_GLOBAL"}
    changes |= {s.argval for s in steps if s.opname == "STORE_DEREF"} & set(code.co_freevars)
    return Summary(
        hashlib.sha256(ascii(form).encode()).hexdigest(),
        ast.unparse(node) if isinstance(node, ast.Lambda) else "",
        tuple(reads),
        tuple(imports),
        frozenset(name for part in with_inner(code) for name in part.co_names),
        frozenset(changes),
    )


def source_of(code: CodeType) -> Node | None:
    """The definition in the code's file that compiles to the same operations, if there is one."""
    nodes, compiled = _parsed("".join(linecache.getlines(code.co_filename)))
    operations = _operations(code)
    for twin in compiled:
        if twin.co_name == code.co_name and _operations(twin) == operations:
            found = [node for node in nodes if _made(node, twin)]
            return found[-1] if found else None  # the innermost
    return None


@lru_cache(maxsize=64)
def _parsed(source: str) -> tuple[list[Node], list[CodeType]]:
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
            whole = compile(tree, "", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)
    except (SyntaxError, ValueError):
        return [], []
    return [node for node in ast.walk(tree) if isinstance(node, Node)], list(with_inner(whole))


def _made(node: Node, code: CodeType) -> bool:
    if not isinstance(node, ast.Lambda):
        first = min(part.lineno for part in (node, *node.decorator_list))
        return (node.name, first) == (code.co_name, code.co_firstlineno)
    body = node.body
    starts = [(line, column) for line, _, column, end in code.co_positions() if line and end]
    begins, ends = (body.lineno, body.col_offset), (body.end_lineno, body.end_col_offset)
    return (
        code.co_name == "<lambda>"
        and any(begins <= start < ends for start in starts)
        and all((node.lineno, node.col_offset) <= start < ends for start in starts)
    )


def _form(node: object) -> object:
    """A syntax tree as lists, without what has no effect or is empty in some Pythons."""
    if isinstance(node, list):
        return [_form(item) for item in node if not _is_docstring(item)]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.AST):
        fields = [(k, v) for k, v in ast.iter_fields(node) if k not in WITHOUT_EFFECT]
        return [type(node).__name__, [(k, _form(v)) for k, v in fields if v not in (None, [])]]
    return node


def _is_docstring(node: object) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from with_inner(constant)


def _instructions(code: CodeType) -> list[dis.Instruction]:
    return [step for step in dis.get_instructions(code) if step.opname not in PADDING]


def _operations(code: CodeType) -> list[object]:
    """The bytecode, less what depends on the layout or on the rest of its file."""
    steps = _instructions(code)
    found: list[object] = [code.co_varnames, code.co_argcount, code.co_kwonlyargcount]
    for step in steps:
        value = step.argval
        if step.opcode in dis.hasjrel:
            value = sum(other.offset < value for other in steps)
        elif isinstance(value, CodeType):
            value = _operations(value)
        elif isinstance(value, frozenset):
            value = sorted(map(ascii, value))
        found.append((step.opname.replace("METHOD", "ATTR"), ascii(value)))
    return found


def _taken(steps: list[dis.Instruction], k: int) -> Iterator[Step]:
    """The attributes and constant keys that are read in a row, from this instruction on."""
    while k + 1 < len(steps):
        if steps[k].opname in ("LOAD_ATTR", "LOAD_METHOD"):
            yield ".", steps[k].argval
            k += 1
        elif steps[k].opname == "LOAD_CONST" and steps[k + 1].opname == "BINARY_SUBSCR":
            yield "[", steps[k].argval
            k += 2
        else:
            return


def _changed(definition: Node | None) -> Iterator[str]:
    for node in ast.walk(definition) if definition else ():
        if isinstance(node, ast.Attribute):
            if node.attr in IN_PLACE:
                yield _dotted(node.value)
            elif not isinstance(node.ctx, ast.Load) and _dotted(node.value) != "self":
                yield _dotted(node)
        elif isinstance(node, ast.Subscript) and not isinstance(node.ctx, ast.Load):
            yield _dotted(node)


def _dotted(node: ast.expr) -> str:
    """What is changed, as far as its attributes and its keys of text are written out."""
    text = re.split(r"\[(?!'[^']*'\])", ast.unparse(node))[0]
    return text.replace("type(self)", "cls").replace("self.__class__", "cls")
