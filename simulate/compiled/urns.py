"""Drawing an edge or a vertex in proportion to its mass, while the masses change.

An urn has one of three forms, and gives up a faster one when that stops paying. The law is the same in all.

EXACT    Each item holds mass/unit tickets, a whole number, and a draw takes a uniformly random ticket.
ROUNDED  Each holds at least mass/unit tickets, and a drawn ticket is accepted with chance mass/(unit × tickets).
TREE     Node n holds the sum of nodes 2n and 2n + 1, and the masses are the leaves. Sums are never adjusted, only
         recomputed, so no error builds up. For a steep preference all are held as logarithms.

The first ticket of an item is the item itself. The others lie in one list.
"""

from typing import Annotated

import numpy as np

from simulate.compiled.compiling import compiled, inlined
from simulate.compiled.machine import Numbers, Operation, evaluate
from simulate.compiled.records import Floats, Ints, Record, prefetch

EXACT, ROUNDED, TREE = range(3)
AHEAD = 128  # The most tickets that are drawn together.
PATIENCE = 48  # Rejections in a row that end a form.
NEGLIGIBLE = 1e-20  # Below this weight, a preference of 0 is taken for an underflow.
ROUNDING = 1e-12  # A vertex's preference so little below 0 is taken for 0.
BAD_MASS, BAD_TOTAL, EMPTY = 1, 2, 3
Tickets = Annotated[np.ndarray, np.uint32]


class Dice(Record):
    """The state of the generator SFC64."""

    a: int
    b: int
    c: int
    counter: int


class Items(Record):
    """The edges, vertices or cliques of a network. `touched` lists those that the step has changed.

    If they are `mortal`, one that is removed keeps its number, is marked as `gone`, and has no mass.
    """

    count: int
    room: int
    of_edges: int
    ends: Ints
    taken: Annotated[np.ndarray, np.uint8]
    touched: Ints
    touches: int
    mortal: int
    gone: Numbers
    columns: list["Column"]
    urns: list["Urn"]


class Column(Numbers):
    """`urns` are those whose mass is a straight line in these numbers alone."""

    weighted: int
    urns: list["Urn"]


class Urn(Record):
    """The first `count` of `items`, with the masses that `program` computes from `columns`, times any `factors`.

    In the form EXACT an item holds `rate` × its one column + `offset` tickets besides its first. `tree` shares its
    memory with `held` and `tickets`. A `failure` names what went wrong, and the item is the `culprit`. The urn notes
    when it has `dealt` new `holders`, for `lookahead`, which goes further if the rule `walks` from them.
    """

    items: Items
    program: list[Operation]
    stack: Floats
    columns: list[Column]
    factors: list[Column]
    logarithmic: int
    distinct: int
    rate: float
    offset: float
    best: int
    form: int
    spent: int
    retried: int
    count: int
    review: int
    unit: float
    held: Tickets
    tickets: Tickets
    issued: int
    limit: int
    room: int
    tree: Floats
    dice: Dice
    places: Ints
    holders: Ints
    left: int
    firsts: int
    others: int
    seen: int
    dealt: int
    walks: int
    failure: int
    culprit: int


@inlined
def uniform(dice: Dice) -> float:
    """Return a uniformly random number in [0, 1)."""
    b, c = np.uint64(dice.b), np.uint64(dice.c)
    bits = np.uint64(dice.a) + b + np.uint64(dice.counter)
    dice.a, dice.b = np.int64(b ^ b >> 11), np.int64(c + (c << 3))  # type: ignore[assignment]
    dice.c, dice.counter = np.int64((c << 24 | c >> 40) + bits), dice.counter + 1  # type: ignore[assignment]
    return float(np.int64(bits >> 11) * 2.0**-53)


@inlined
def is_gone(items: Items, item: int) -> bool:
    """Say whether an item has been removed."""
    return items.mortal != 0 and items.gone.values[item] != 0


@inlined
def no_mass(urn: Urn) -> float:
    """Return the mass 0, or its logarithm."""
    return -np.inf if urn.logarithmic else 0.0


@inlined
def draw(urn: Urn) -> int:
    """Return an item in proportion to its mass, or -1 if mortal items have none.

    A distinct urn leaves out the items that are taken.
    """
    misses = 0
    while urn.form != TREE:
        item = _any_ticket(urn)
        free = item >= 0 and not (urn.distinct and urn.items.taken[item])
        if free and (urn.form == EXACT or uniform(urn.dice) * urn.unit * urn.held[item] < _mass_of(urn, item)):
            return item
        misses += 1
        if misses % PATIENCE == 0:
            _give_up(urn)
    return descend(urn)


@inlined
def _any_ticket(urn: Urn) -> int:
    """Return the holder of a uniformly random ticket, or -1."""
    if urn.left == 0 or urn.count > urn.firsts or urn.issued > urn.others:
        _deal(urn)
    urn.left -= 1
    holder, place = urn.holders[urn.left], urn.places[urn.left]
    return holder if holder >= 0 else _holder(urn, place, urn.tickets[max(place, 0)])


@compiled
def _deal(urn: Urn) -> None:
    """Draw the places of the next tickets, and fetch what they lead to in tight loops, so that cache misses overlap.

    The places include some of tickets not issued yet. Those are blanks, unless they are issued before their turn.
    """
    spare, urn.dealt = urn.count >> 8, True
    urn.firsts, urn.others, urn.left = urn.count + spare, urn.issued + spare, min(1 + spare // 4, AHEAD)
    places, holders, count, items = urn.places, urn.holders, urn.left, urn.items
    for turn in range(count):
        place = int(uniform(urn.dice) * (urn.firsts + urn.others)) - urn.firsts
        places[turn], holders[turn] = place, place & ~(place >> 63)
    for turn in range(count):
        holders[turn] = urn.tickets[holders[turn]]
    for turn in range(count):
        holders[turn] = _holder(urn, places[turn], holders[turn])
    if count > 1:
        for column in urn.columns:
            _fetch(urn, column.values, count, 1)
        _fetch(urn, items.ends, count * items.of_edges, 2)
        _fetch(urn, items.taken, count * urn.distinct, 1)
        _fetch(urn, urn.held, count * (urn.form == ROUNDED), 1)


@inlined
def _fetch(urn: Urn, array: np.ndarray, count: int, width: int) -> None:
    """Read the holders' entries. A processor drops a burst of mere hints to fetch, and a compiler drops idle reads."""
    seen = 0
    for turn in range(count):
        seen += array[width * max(urn.holders[turn], 0)] > 0
    urn.seen += seen


@inlined
def _holder(urn: Urn, place: int, listed: int) -> int:
    """Return the holder of a ticket, or -1. Places below 0 are first tickets, and at the others one is `listed`."""
    first = place >> 63  # All ones or 0: a branch on a random place cannot be predicted.
    blank = ((urn.count - urn.firsts <= place) & (place < 0)) | (place >= urn.issued)
    return ((place + urn.firsts) & first) | (int(listed) & ~first) | -int(blank)


@compiled
def descend(urn: Urn) -> int:
    """Draw from the tree."""
    tree, leaves, nothing = urn.tree, urn.items.room, no_mass(urn)
    while nothing < tree[1] < np.inf:
        node = 1
        while node < leaves:
            prefetch(tree, 16 * node)  # The nodes four levels down lie side by side.
            prefetch(tree, 16 * node + 8)
            prefetch(tree, 16 * node + 15)
            share = np.exp(tree[2 * node] - tree[node]) if urn.logarithmic else tree[2 * node] / tree[node]
            node = 2 * node + (uniform(urn.dice) >= share)
        if not (urn.distinct and urn.items.taken[node - leaves]):
            return node - leaves
        set_leaf(urn, node - leaves, nothing)  # A taken item is touched, so the end of the step puts it back.
    if tree[1] == nothing and urn.items.mortal:
        return -1
    urn.failure = EMPTY if tree[1] == nothing else BAD_TOTAL
    raise ArithmeticError


@compiled
def set_leaf(urn: Urn, item: int, mass: float) -> None:
    """Put the mass of an item into the tree."""
    node = urn.items.room + item
    urn.tree[node] = mass
    while node > 1:
        node >>= 1
        urn.tree[node] = _sum_below(urn, node)


@inlined
def _sum_below(urn: Urn, node: int) -> float:
    left, right = urn.tree[2 * node], urn.tree[2 * node + 1]
    if urn.logarithmic:
        return np.logaddexp(left, right) if abs(left - right) < 40 else max(left, right)
    return left + right


@compiled
def mass_of(urn: Urn, item: int) -> float:
    """Return the mass of an item, or its logarithm."""
    return _mass_of(urn, item)


@inlined
def _mass_of(urn: Urn, item: int) -> float:
    nothing = no_mass(urn)
    if is_gone(urn.items, item):
        return nothing
    mass = evaluate(urn.program, item, urn.stack)
    if not nothing < mass < np.inf:
        allowed = nothing - ROUNDING <= mass <= nothing
        if not allowed or (urn.items.of_edges and urn.items.columns[0].values[item] >= NEGLIGIBLE):
            urn.failure, urn.culprit = BAD_MASS, item
            raise ArithmeticError
        return nothing
    return with_factors(urn, item, mass)


@inlined
def with_factors(urn: Urn, item: int, mass: float) -> float:
    """Return the value of the program on an item, times the item's factors."""
    for factor in urn.factors:
        mass = mass + np.log(factor.values[item]) if urn.logarithmic else mass * factor.values[item]
    return mass


@inlined
def add(column: Column, item: int, amount: float) -> None:
    """Add to a number of an item. The caller touches the item."""
    column.values[item] += amount
    for urn in column.urns:
        if urn.form == EXACT and item < urn.count:
            _issue(urn, item, urn.rate * amount)


@inlined
def touch(items: Items, item: int) -> None:
    """Note that the masses of an item are to be looked at when the step ends."""
    items.touched[items.touches] = item
    items.touches += 1


@inlined
def _issue(urn: Urn, item: int, number: float) -> None:
    """Hand out tickets. Their number is whole, but for rounding."""
    if abs(number) < 0.5:
        return
    if not 0 < number <= urn.limit - urn.issued:
        urn.spent = True
        return
    last = urn.issued + int(number + 0.5)
    while urn.issued < last:
        urn.tickets[urn.issued] = item
        urn.issued += 1


@inlined
def settle(items: Items) -> None:
    """Bring the urns up to date with a step that has ended."""
    for urn in items.urns:
        _admit(urn, items.touches)
        if urn.spent:
            _give_up(urn)
        if urn.count >= urn.review:
            _review(urn, urn.form == TREE and urn.best != TREE)
    items.touches = 0


@inlined
def _admit(urn: Urn, touches: int) -> None:
    """Take in the new items, and the changes of so many touched ones."""
    if urn.form == EXACT:
        for column in urn.columns:  # There is one, or none for a uniform choice.
            for item in range(urn.count, urn.items.count):
                _issue(urn, item, urn.rate * column.values[item] + urn.offset)
    else:
        _weigh(urn, touches)
    urn.count = urn.items.count


@compiled
def _weigh(urn: Urn, touches: int) -> None:
    for item in range(urn.count, urn.items.count if urn.form == ROUNDED else 0):
        urn.held[item] = 1
    for position in range(touches + urn.items.count - urn.count):
        item = urn.items.touched[position] if position < touches else urn.count + position - touches
        mass = _mass_of(urn, item)
        if urn.form == TREE:
            set_leaf(urn, item, mass)
        elif mass > urn.unit * urn.held[item]:
            missing = np.ceil(mass / urn.unit) - urn.held[item]
            _issue(urn, item, missing)
            urn.held[item] += 0 if urn.spent else int(missing)


@compiled
def _give_up(urn: Urn) -> None:
    """Try tickets at a new unit, once between two reviews, and after that the tree."""
    _fill(urn, TREE if urn.retried else ROUNDED)
    urn.retried = True


@compiled
def _review(urn: Urn, afresh: bool) -> None:
    """Set what depends on the number of items, until that has doubled."""
    urn.review, urn.retried = 2 * urn.items.count + 64, False
    urn.limit = int(urn.room * min(1.0, urn.review / urn.items.room))
    if afresh:
        _fill(urn, urn.best)


@compiled
def restart(items: Items) -> None:
    """Fill the urns from a network that they have not seen."""
    items.touches = 0
    for urn in items.urns:
        _review(urn, True)


@compiled
def _fill(urn: Urn, first: int) -> None:
    """Fill an urn anew, in the first form that works."""
    count, leaves = urn.items.count, urn.items.room
    for form in range(first, TREE):
        urn.form, urn.count, urn.issued, urn.left, urn.spent, urn.unit = form, 0, 0, 0, False, 0.0
        for item in range(count if form == ROUNDED else 0):
            urn.unit += mass_of(urn, item) / count
        if form == EXACT or 1e-300 < urn.unit < 1e290:
            _admit(urn, 0)
            if not urn.spent:
                return
    urn.form, urn.count, urn.spent = TREE, count, False
    for item in range(leaves):
        urn.tree[leaves + item] = mass_of(urn, item) if item < count else no_mass(urn)
    for node in range(leaves - 1, 0, -1):
        urn.tree[node] = _sum_below(urn, node)
