"""What the view shows: a model in each of its spaces, and the controls for its parameters."""

from __future__ import annotations

import threading
from typing import Any, ClassVar, Literal, get_args, get_origin

import mesa

from littoral.errors import LittoralError
from littoral.mesa import Model
from littoral.plugins import explained
from littoral.rules.bases import parameter_names
from littoral.runs.setup import Setup

STEPS = 200  # in a default run


class Showing(mesa.Model):  # type: ignore[misc]
    """One bridge model, or one for each value of a `space` parameter that the user has not set.

    SolaraViz resets a model by calling its class with the controls' values, so what the command
    line gave is kept on the class. A value that will not do leaves `error` set, and no model.
    """

    model: ClassVar[str]
    options: ClassVar[dict[str, Any]]
    spaces: ClassVar[list[Any]]
    controls: ClassVar[dict[str, dict[str, Any]]]

    @classmethod
    def configure(cls, model: str, options: Any) -> None:
        """Take the command line's choices, and raise now if they are not valid."""
        seed = options.pop("seed", None)
        setup = Setup.of(model, options)
        kind = setup.model_class
        small = {} if setup.survey or setup.habitat else kind.preview
        options["params"] = {**small, **options["params"]}
        options.setdefault("every", max(kind.every, kind.until // STEPS))
        options.setdefault("until", 100 * kind.until)
        setup = Setup.of(model, options, seed)
        field = kind.Parameters.model_fields.get("space")
        cls.model, cls.options, cls.spaces = model, options, [None]
        if field and get_origin(field.annotation) is Literal and "space" not in setup.settings:
            cls.spaces = sorted(get_args(field.annotation), key=lambda name: name != "grid")
        cls.controls = {
            "run_seed": _control(
                "seed", setup.build()[1].seed % 10**6 if seed is None else seed, int
            )
        }
        for rule in setup.rules():
            for name in parameter_names(type(rule)):
                value = getattr(rule, name, None)
                if isinstance(value, (bool, int, float, str)):
                    cls.controls[f"{rule!r}.{name}"] = _control(
                        f"{rule!r}.{name}", value, type(value)
                    )
        for name, value in setup.params:
            simple = isinstance(value, (bool, int, float, str, tuple, type(None)))
            if simple and (name != "space" or cls.spaces == [None]):
                cls.controls[name] = _control(
                    name, value, kind.Parameters.model_fields[name].annotation
                )

    def __init__(self, **kwargs: Any) -> None:
        super().__init__()
        values = {
            name: kwargs.get(name, control["value"]) for name, control in self.controls.items()
        }
        seed: Any = str(values.pop("run_seed")).strip()
        self.error = ""
        self.lock = threading.Lock()  # the page must not look at a simulation that is running
        self.panes: dict[Any, Model] = {}
        try:
            for space in self.spaces:
                params = {**self.options["params"], **values, **({"space": space} if space else {})}
                options = {**self.options, "params": params}
                self.panes[space] = Model(
                    self.model, run_seed=int(seed) if seed.isdigit() else seed, **options
                )
        except LittoralError as error:
            self.error, self.panes, self.running = explained(error), {}, False

    def step(self) -> None:
        """Advance every pane that can go on."""
        try:
            with self.lock:
                for pane in self.panes.values():
                    if pane.running:
                        pane.step()
        except Exception as error:  # a user's rule has failed: say so on the page
            self.error = f"{type(error).__name__}: {explained(error)}"
        self.running = not self.error and any(pane.running for pane in self.panes.values())


def _control(label: str, value: Any, annotation: Any) -> dict[str, Any]:
    if get_origin(annotation) is Literal:
        return {
            "type": "Select",
            "label": label,
            "value": value,
            "values": list(get_args(annotation)),
        }
    if isinstance(value, bool):
        return {"type": "Checkbox", "label": label, "value": value}
    text = (
        ",".join(map(str, value))
        if isinstance(value, tuple)
        else "none"
        if value is None
        else str(value)
    )
    return {"type": "InputText", "label": label, "value": text}
