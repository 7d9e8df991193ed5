"""A model as the table of keys and values that a model file holds."""

import re
from collections.abc import Collection
from dataclasses import asdict, fields
from itertools import takewhile
from typing import Any

import sympy as sp

from analytic import Configuration, Growth, InvalidInput, Move, Pseudofractal, derive
from analytic.errors import brief, suggestion
from analytic.language.lookalikes import idle_words, quantity_like
from analytic.language.notation import table_of
from analytic.language.spelling import key as spelt
from analytic.laws.law import ExactLaw
from analytic.models.master_equation import MasterEquation
from analytic.models.misreadings import declaring
from analytic.models.model import (
    ClaimTable,
    Model,
    Origin,
    declared_in,
    model_at,
    origin_of,
    with_origin,
    with_parameters,
    written_graph,
)
from analytic.models.move import keywords_of

FORMAT = 1
_KINDS: dict[str, Any] = {
    "growth": Growth,
    "pseudofractal": Pseudofractal,
    "configuration": Configuration,
    "master-equation": MasterEquation,
}
_KEYS = {
    "growth": ("move", "choices", "preference", "fitness", "rewire", "initial", "distinct", "vertex_fitness"),
    "pseudofractal": ("move", *(field.name for field in fields(Pseudofractal) if field.name != "move")),
    "configuration": ("degree", "weight"),
    "master-equation": ("equation",),
}
_COMMON = ("format", "kind", "name", "description", "claims", "claim", "parameters", "assume", "notation")
_MOVE_KEYS = ("edges", "reinforce", "probability", "pick", "spread", "on", "replace", "reuse", "remove")
_CLAIM_LISTS = ("statement", "notes", "correction")
_CLAIM_TEXTS = ("id", "where", "says", "corrected", "condition")
_ASSUMPTIONS = ("real", "integer", "positive", "nonnegative", "negative", "nonpositive", "nonzero")


def _known_keys(table: object, known: Collection[str], place: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InvalidInput(f"{place} = {brief(table)}: give a table of keys and values")
    for name in sorted(table.keys() - set(known)):
        misplaced = place in ("a move", "a claim") and any(name in _COMMON + keys for keys in _KEYS.values())
        hint = f" Keys of the whole model go above the first [[{place[2:]}]]." if misplaced else ""
        raise InvalidInput(f"unknown key {brief(name)} in {place}.{hint} {suggestion(name, known)}")
    return table


def _listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _texts(value: object, name: str) -> tuple[str, ...]:
    if not all(isinstance(item, str) for item in _listed(value)):
        raise InvalidInput(f"{name} = {brief(value)}: give text in quotes")
    for item in _listed(value):
        if any(character in item for character in "\b\f\t"):  # In double quotes, TOML reads \frac as a form feed.
            raise InvalidInput(f"{name} has a control character in {brief(item)}; put LaTeX in single quotes")
    return tuple(_listed(value))


def _prose(value: object, name: str) -> str:
    """Return text for people to read, with any character that a terminal would obey spelt out."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda match: ascii(match[0])[1:-1], " ".join(_texts(value, name)))


def _require_whole_texts(table: dict[str, Any]) -> None:
    for key, value in table.items():
        if isinstance(value, dict) and "law" not in value:
            _require_whole_texts(value)
        elif isinstance(value, str) and key != "edges":
            _texts(value, key)


def from_table(table: dict[str, Any], name: str) -> Model:
    """Return the model that a table describes. It is called `name` unless the table says otherwise."""
    version, kind = (
        table.get("format", FORMAT),
        table.get("kind", "master-equation" if "equation" in table else "growth"),
    )
    if str(version) != str(FORMAT):
        raise InvalidInput(f"format = {brief(version)}: this version of edgeproof reads format {FORMAT}")
    if not isinstance(kind, str) or kind not in _KEYS:
        raise InvalidInput(f"kind = {brief(kind)}: unknown. {suggestion(kind, _KEYS)}")
    _known_keys(table, _COMMON + _KEYS[kind], f"a {kind} model")
    with declaring(table["assume"] if isinstance(table.get("assume"), dict) else ()):
        rule = _rule(kind, {key: table[key] for key in _KEYS[kind] if key in table})
    symbols = {symbol.name: symbol for symbol in rule.parameters}
    assumed = {}
    for label, facts in _known_keys(table.get("assume", {}), symbols, "assume").items():
        try:
            flags = _known_keys(dict.fromkeys(_texts(facts, label), True), _ASSUMPTIONS, f"assume.{label}")
            assumed[symbols[label]] = sp.Symbol(label, **flags)
        except sp.core.facts.InconsistentAssumptions:
            raise InvalidInput(f"assume.{label} = {brief(facts)}: no number is all of these") from None
    title, description = (_prose(table.get(key, usual), key) for key, usual in (("name", name), ("description", "")))
    origin = Origin(None, (), _claims(table), title, description, table_of(table.get("notation")))
    rule = with_origin(model_at(rule, assumed), origin)
    values = table.get("parameters", {})
    return with_parameters(rule, _known_keys(values, values, "parameters")) if values != {} else rule


def _claims(table: dict[str, Any]) -> tuple[ClaimTable, ...]:
    claims = [ClaimTable((statement,)) for statement in _texts(table.get("claims", []), "claims")]
    for entry in _listed(table.get("claim", [])):
        if not _known_keys(entry, _CLAIM_LISTS + _CLAIM_TEXTS, "a claim").get("statement"):
            raise InvalidInput('a [[claim]] needs a statement, as in statement = "gamma_k == 3"')
        lists = {key: _texts(entry.get(key, []), key) for key in _CLAIM_LISTS}
        texts = {key: _prose(entry.get(key, []), key) for key in _CLAIM_TEXTS}
        if texts["id"] and any(claim.id == texts["id"] for claim in claims):
            raise InvalidInput(f"two claims have the id {brief(texts['id'])}; give each its own")
        claims.append(
            ClaimTable(
                lists["statement"],
                notes=tuple(_prose(note, "notes") for note in lists["notes"]),
                correction=lists["correction"],
                **texts,
            )
        )
    return tuple(claims)


def _rule(kind: str, given: dict[str, Any]) -> Model:
    for needed in ["move"] if "move" in _KEYS[kind] else _KEYS[kind]:
        if needed not in given:
            raise InvalidInput(f"a {kind} model needs {'a [[move]] table' if needed == 'move' else needed}")
    entries = _listed(given.pop("move", []))
    _require_whole_texts(given)
    if "move" not in _KEYS[kind]:
        return _KINDS[kind](**{name: _value_or_law(value) for name, value in given.items()})
    moves = []
    for entry in entries:
        if "edges" not in _known_keys(entry, _MOVE_KEYS, "a move"):
            raise InvalidInput('a move needs edges; write edges = "" for one that only reinforces or removes')
        if kind == "pseudofractal" and (misplaced := sorted(entry.keys() & {"on", "replace"})):
            raise InvalidInput(f"{misplaced[0]} is a key of the whole pseudofractal; put it above the first [[move]]")
        _require_whole_texts(entry)
        moves.append(Move(**entry))
    if kind == "pseudofractal" and len(moves) != 1:
        raise InvalidInput(f"a pseudofractal has one move, not {len(moves)}")
    return _KINDS[kind](moves if kind == "growth" else moves[0], **given)


def _value_or_law(value: object) -> object:
    if not (isinstance(value, dict) and "law" in value):
        return value
    source = _known_keys(value, ("law", "model"), "a derived law").get("model")
    if not isinstance(source, dict):
        raise InvalidInput("a derived law needs a model table")
    return derive(from_table(source, "")).law(value["law"])


def to_table(model: Model) -> dict[str, Any]:
    """Return the table from which `from_table` reads a model."""
    origin = origin_of(model)
    rule: Any = origin.template or model
    kind = next(name for name, built in _KINDS.items() if isinstance(rule, built))
    table = {"format": FORMAT, "kind": kind, "name": origin.name, "description": origin.description}
    for key in _KEYS[kind]:
        value = getattr(rule, "moves" if key == "move" and kind == "growth" else key)
        if key == "move":
            table[key] = [_move_entry(move) for move in (value if kind == "growth" else [value])]
        elif key == "initial":
            table[key] = written_graph(value, rule.directed)
        elif isinstance(value, ExactLaw):
            table[key] = {"law": value.quantity, "model": to_table(value.model)}
        elif value is not None and (key, value) != ("on", "edge"):
            table[key] = value if isinstance(value, bool) else str(value)
    plain = list(takewhile(lambda claim: claim == ClaimTable(claim.statements[:1]), origin.tables))
    table["claims"] = [claim.statements[0] for claim in plain]
    table["claim"] = [_claim_entry(claim) for claim in origin.tables[len(plain) :]]
    facts = {s.name: [fact for fact in _ASSUMPTIONS if getattr(s, f"is_{fact}")] for s in rule.parameters}
    table["assume"] = {
        name: known for name, known in facts.items() if known or (spelt(name) in declared_in(rule) and _is_odd(name))
    }
    table["notation"] = dict(origin.notation)
    table["parameters"] = {symbol.name: str(value) for symbol, value in origin.values}
    return {key: value for key, value in table.items() if value}


def _is_odd(name: str) -> bool:
    """Say whether a parameter of this name could draw a warning, unless it is declared."""
    return bool(quantity_like(name, in_a_choice=True) or idle_words(sp.Symbol(name)))


def _move_entry(move: Move) -> dict[str, Any]:
    always = {"edges": move.edges, "reinforce": str(move.reinforce), "probability": str(move.probability)}
    return always | keywords_of(move)


def _claim_entry(claim: ClaimTable) -> dict[str, Any]:
    entry = {key.replace("statements", "statement"): value for key, value in asdict(claim).items() if value}
    return {key: value[0] if key in _CLAIM_LISTS and len(value) == 1 else value for key, value in entry.items()}
