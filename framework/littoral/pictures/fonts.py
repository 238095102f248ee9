"""Finds fonts for the characters that a figure's own font lacks, such as Chinese and Japanese."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from threading import Event
from typing import TYPE_CHECKING

from littoral.errors import LittoralWarning

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from matplotlib.font_manager import FontEntry
    from matplotlib.text import Text

_warned = Event()  # once in a process, since a video or the view draws the same labels many times


@contextmanager
def legible(figure: Figure) -> Iterator[None]:
    """Draw a figure inside this, so that its text falls back on any font that can show it."""
    labels = _labels(figure)
    if lacking := _lacking(labels):
        spares = _families_with(lacking)
        for label in labels:
            label.set_fontfamily(list(dict.fromkeys([*label.get_fontfamily(), *spares])))
        lacking = _lacking(labels)
    if not lacking:
        yield
        return
    if not _warned.is_set():
        _warned.set()
        examples = ", ".join(f"{c} (U+{ord(c):04X})" for c in sorted(lacking)[:3])
        warnings.warn(
            f"No installed font has some of the characters in a figure, such as {examples}, so "
            "they are drawn as boxes. Install a font that has them (Noto Sans CJK covers Chinese, "
            "Japanese and Korean), and run this again.",
            LittoralWarning,
            stacklevel=4,
        )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not")
        yield


def _labels(figure: Figure) -> list[Text]:
    from matplotlib.text import Text
    from matplotlib.ticker import ScalarFormatter

    for panel in figure.axes:
        for axis in panel.xaxis, panel.yaxis:
            if not isinstance(axis.get_major_formatter(), ScalarFormatter):
                axis.get_majorticklabels()  # the names of categories are blank until asked for
    return figure.findobj(Text)


def _lacking(labels: Iterable[Text]) -> frozenset[str]:
    """The characters that none of their own label's fonts has."""
    from matplotlib.font_manager import findfont

    lacking: set[str] = set()
    for label in labels:
        if label.get_visible() and not label.get_text().isascii():
            wanted = frozenset(c for c in label.get_text() if not c.isascii())
            for family in label.get_fontfamily():
                font = label.get_fontproperties().copy()
                font.set_family(family)
                with suppress(ValueError):  # a family that is not installed
                    wanted -= _found_in(findfont(font, fallback_to_default=False), wanted)
            lacking |= wanted
    return frozenset(lacking)


@cache
def _families_with(wanted: frozenset[str]) -> tuple[str, ...]:
    """A few families that have between them as many of these characters as can be had."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    families, wanted = _chosen(fontManager.ttflist, wanted)
    if wanted:
        # Matplotlib lists the fonts once and keeps the list on disk, so it misses later ones.
        listed = {font.fname for font in fontManager.ttflist}
        for path in sorted(set(findSystemFonts()) - listed):
            if _found_in(path, wanted):
                with suppress(OSError, RuntimeError):  # such as a font of bitmaps
                    fontManager.addfont(path)
        families += _chosen((f for f in fontManager.ttflist if f.fname not in listed), wanted)[0]
    return tuple(families)


def _chosen(fonts: Iterable[FontEntry], wanted: frozenset[str]) -> tuple[list[str], frozenset[str]]:
    """Families in order of how much they add, plain ones first, and the characters left over."""
    offers = [
        (font.name, _found_in(font.fname, wanted))
        for font in sorted(fonts, key=lambda f: (f.weight != 400, "Sans" not in f.name, f.name))
        # The Last Resort font claims every character, and draws each as a box.
        if font.style == "normal" and "lastresort" not in font.name.lower().replace(" ", "")
    ]
    families = []
    while offers := [(name, has & wanted) for name, has in offers if has & wanted]:
        name, has = max(offers, key=lambda offer: len(offer[1]))
        families.append(name)
        wanted -= has
    return families, wanted


def _found_in(path: str, wanted: frozenset[str]) -> frozenset[str]:
    from matplotlib.ft2font import FT2Font

    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):  # removed since it was listed, or damaged
        return frozenset()
    return frozenset(c for c in wanted if font.get_char_index(ord(c)))
