"""The errors that Littoral raises on purpose. Each message names its cause."""

from __future__ import annotations

from collections.abc import Iterable


class LittoralError(ValueError):
    """Base of the errors that the command line reports in one message, with exit status 2."""


class InputError(LittoralError):
    """A setting, argument or file that cannot be used."""


class PlacementError(LittoralError):
    """A position that is outside the space or already taken."""


class RuleError(LittoralError):
    """A rule that breaks its contract with the engine, such as by giving a negative rate."""


class StorageError(LittoralError):
    """A folder, study or checkpoint that cannot be written or read."""


class OutOfMemoryError(LittoralError, MemoryError):
    """Work that would outgrow the memory that is left."""


class LittoralWarning(UserWarning):
    """Something that runs, but may not give what was meant."""


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones, with the nearest as a suggestion."""
    from difflib import get_close_matches

    choices = {choice.lower(): choice for choice in sorted(known)}
    if nearest := get_close_matches(str(name).lower(), choices, n=1):
        return InputError(f"Unknown {what} {name!r}. Did you mean {choices[nearest[0]]!r}?")
    listed = f"Choose from: {', '.join(choices.values())}." if choices else "There are none."
    return InputError(f"Unknown {what} {name!r}. {listed}")


def missing_extra(feature: str, extra: str) -> InputError:
    """The error for a feature whose optional dependencies are not installed."""
    return InputError(
        f"{feature} needs the {extra!r} extra. "
        f'Install it with: pip install ".[{extra}]" (in the Littoral folder).'
    )
