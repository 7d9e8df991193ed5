"""Model files, and the catalogue that is made of them."""

import os
import re
import tomllib
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

import tomli_w

from analytic.errors import InvalidInput, brief, suggestion
from analytic.models.misreadings import quietly
from analytic.models.model import Model, read_models_with, require_model, with_parameters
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

    Examples
    --------
    >>> model("two-end", Delta="1/2")
    Growth(Move('u-x v-x', reinforce='1/2'))
    """
    return load_model(name_or_path, parameters)


def load_model(source: object, parameters: Mapping[str, object]) -> Any:
    """Do the work of `model`, for parameters of any name."""
    rule = require_model(source)
    return with_parameters(rule, parameters) if parameters else rule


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
    listed = [(key, entry) for key in ("move", "claim") for entry in table.pop(key, [])]
    sections = [tomli_w.dumps({key: entry}).replace(f"[{key}]", f"[[{key}]]", 1) for key, entry in listed]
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
