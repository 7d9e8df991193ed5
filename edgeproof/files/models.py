"""Model files, and the catalogue that is made of them."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

import tomli_w

from analytic.errors import InvalidInput, brief, suggestion
from analytic.language.spelling import key
from analytic.models.growth import Growth
from analytic.models.misreadings import declaring, quietly
from analytic.models.model import (
    Model,
    Origin,
    declared_in,
    origin_of,
    read_models_with,
    require_model,
    with_origin,
    with_parameters,
)
from analytic.models.pseudofractal import Pseudofractal
from edgeproof.files.atomic import atomic_write
from edgeproof.files.model_tables import from_table, to_table
from edgeproof.files.text import read_text

MAX_BYTES = 20_000_000
MAX_KEY_PARTS = 100  # The time that tomllib takes for a dotted key grows as the square of its parts.
_KEY_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_DEEP_KEY = re.compile(rf"(?:^|[\[{{,])(?:{_KEY_PART}\.){{{MAX_KEY_PARTS}}}", re.MULTILINE)
CATALOGUE = Path(__file__).parents[1] / "catalogue"
ModelLike = Model | str | os.PathLike[str]


def catalogue() -> list[str]:
    """Return the names of the models that come with edgeproof."""
    return sorted(path.stem for path in CATALOGUE.glob("*.toml"))


def model(name_or_path: ModelLike, **parameters: object) -> Any:
    """Return a model from the catalogue, from a TOML file or built in Python, with some or all of its parameters set.

    With `initial`, it is the same rule from another start: "triangle", "edge", a list of (i, j, weight), a `Network`
    or a graph of another library. If the model has a parameter named `initial`, that parameter is set instead.

    Examples
    --------
    >>> model("two-end", Delta="1/2")
    Growth(Move('u-x v-x', reinforce='1/2'))
    >>> model("two-end", Delta=1, initial="edge")
    Growth(Move('u-x v-x', reinforce='1'), initial='edge')
    """
    return load_model(name_or_path, parameters)


def load_model(source: object, parameters: Mapping[str, object]) -> Any:
    """Do the work of `model`, for parameters of any name."""
    rule, values = require_model(source), dict(parameters)
    known = [*rule.parameters, *(symbol for symbol, _ in origin_of(rule).values)]
    if "initial" in values and all(key(symbol.name) != "initial" for symbol in known):
        rule = _started_from(rule, values.pop("initial"))
    return with_parameters(rule, values) if values else rule


def _started_from(rule: Model, initial: object) -> Model:
    """Return the same rule, with the values that were set, from another initial graph.

    The claims of its file were made for the old start, so they are left behind.
    """
    origin = origin_of(rule)
    template = origin.template or rule
    if not isinstance(template, Growth | Pseudofractal):
        raise InvalidInput(f"initial = {brief(initial)}: a {type(rule).__name__} has no initial graph; leave it out")
    with quietly(), declaring(declared_in(rule)):  # Its warnings have been given.
        restarted = replace(template, initial=initial)  # type: ignore[arg-type]
        if restarted == template:
            return rule
        name = f"{origin.name} from another start" if origin.name else ""
        restarted = with_origin(restarted, Origin(name=name, description=origin.description, notation=origin.notation))
        # A parameter that only the old initial graph had is gone.
        values = {symbol.name: value for symbol, value in origin.values if symbol in restarted.parameters}
        return with_parameters(restarted, values) if values else restarted


def _read(source: str | os.PathLike[str]) -> Model:
    if source in catalogue():
        path = CATALOGUE / f"{source}.toml"
    elif os.path.exists(source) or Path(source).suffix or Path(source).parent.name:
        path = Path(source)
    else:
        raise InvalidInput(f"unknown model {brief(str(source))}, and no such file. {suggestion(source, catalogue())}")
    text = read_text(path, MAX_BYTES).replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    try:
        return from_table(_toml(text), path.stem)
    except InvalidInput as error:
        raise InvalidInput(f"{path}: {error}") from None
    except (ValueError, RecursionError) as error:
        hint = r"""Put expressions in straight quotes, as in "1/2", and LaTeX in single quotes, as in '\Delta'."""
        raise InvalidInput(f"{path} is not valid TOML: {error}. {hint}") from None


def _toml(text: str) -> dict[str, Any]:
    """Parse a model file, with its decimals kept exact."""
    if deep := _DEEP_KEY.search(text):
        line = text.count("\n", 0, deep.start()) + 1
        raise InvalidInput(f"line {line}: a key has more than {MAX_KEY_PARTS} parts between dots, which is the limit")
    return tomllib.loads(text, parse_float=_decimal)


def _decimal(text: str) -> Decimal:
    try:
        return Decimal(text)
    except InvalidOperation:
        raise InvalidInput(f"the exponent of the number {brief(text)} is too large; give a moderate number") from None


read_models_with(_read)


def save_model(model: ModelLike, path: str | os.PathLike[str]) -> None:
    """Write a TOML file from which `model` reads an equal model, with its claims and the values that were set."""
    rule = require_model(model)
    table = to_table(rule)
    listed = [(name, entry) for name in ("move", "claim") for entry in table.pop(name, [])]
    sections = [tomli_w.dumps({name: entry}).replace(f"[{name}]", f"[[{name}]]", 1) for name, entry in listed]
    text = "\n".join([tomli_w.dumps(table), *sections])
    try:
        with quietly():
            same = from_table(tomllib.loads(text), "") == rule
    except InvalidInput as error:
        raise InvalidInput(f"this model cannot be saved: {error}") from None
    if not same:
        raise InvalidInput("this model cannot be saved without loss; give its symbols plain names and assumptions")
    with atomic_write(path) as file:
        file.write(text.encode())
