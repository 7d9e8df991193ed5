"""Drawing an item by a preference that changes with its age, without visiting every item in every step.

The leaf of an item in the urn's tree holds an upper *bound* of its mass, which is good until the step of its *expiry*.
A draw descends the tree and accepts the item with the chance mass/bound, so it follows the true masses. A bound comes
from interval arithmetic over the ages until its expiry. It is renewed when it expires, when a step changes the item,
and when a draw rejects the item. A mass that only falls with age thus never expires, and one that grows like a power
expires about as often as the age doubles.
"""

import math

import numpy as np

from simulate.compiled.compiling import compiled, inlined
from simulate.compiled.machine import Numbers, enclose
from simulate.compiled.records import Floats, Ints, Record
from simulate.compiled.urns import Urn, descend, is_gone, mass_of, no_mass, set_leaf, uniform, with_factors

SLACK = 4.0  # How far a new bound may lie above the mass.
NEVER = 2**62


class Ageing(Record):
    """The first `known` items of an `urn` whose program reads `ages`. Bounds are needed from the step `time` to `last`.

    `expiry` is a tree like that of the urn, whose nodes hold the least of the leaves below them.
    """

    urn: Urn
    births: Numbers
    ages: Numbers
    expiry: Ints
    stack: Floats
    known: int
    time: int
    last: int


@compiled
def restart_ageing(ageing: Ageing, time: int, last: int) -> None:
    """Bound the masses of a network that the urn has not seen."""
    urn = ageing.urn
    for node in range(2 * urn.items.room):
        urn.tree[node], ageing.expiry[node] = no_mass(urn), NEVER
    ageing.known, ageing.last = 0, last
    grow_older(ageing, time)


@compiled
def grow_older(ageing: Ageing, time: int) -> int:
    """Make the bounds good for the step `time`, before the touched items are forgotten. Return how many expired."""
    urn, items, expiry, expired = ageing.urn, ageing.urn.items, ageing.expiry, 0
    if time > ageing.last:
        return 0
    # A bound below the mean of all bounds costs little, however loose it is.
    count = max(ageing.known, 1)
    ageing.time, harmless = time, urn.tree[1] - math.log(count) if urn.logarithmic else urn.tree[1] / count
    for position in range(items.touches):
        if items.touched[position] < ageing.known:
            _renew(ageing, items.touched[position], harmless)
    for item in range(ageing.known, items.count):
        _renew(ageing, item, harmless)
    ageing.known = items.count
    while expiry[1] < time:
        node = 1
        while node < items.room:
            node = 2 * node + (expiry[2 * node] != expiry[node])
        _renew(ageing, node - items.room, harmless)
        expired += 1
    return expired


@inlined
def draw_by_age(ageing: Ageing) -> int:
    """Return an item in proportion to its present mass; or -1 if removals have left none."""
    urn = ageing.urn
    while True:
        item = descend(urn)
        if item < 0:
            return item
        mass, bound = _present_mass(ageing, item), urn.tree[urn.items.room + item]
        if uniform(urn.dice) < (np.exp(mass - bound) if urn.logarithmic else mass / bound):
            return item
        _renew(ageing, item, no_mass(urn))


@inlined
def _present_mass(ageing: Ageing, item: int) -> float:
    ageing.ages.values[item] = ageing.time - ageing.births.values[item]
    return mass_of(ageing.urn, item)


@compiled
def _renew(ageing: Ageing, item: int, harmless: float) -> None:
    """Give an item a bound for as many steps as it stays within the `SLACK`, or below what is `harmless`."""
    urn, bound, steps = ageing.urn, _present_mass(ageing, item), ageing.last - ageing.time
    age = ageing.ages.values[item]
    allowed = max(bound + math.log(SLACK) if urn.logarithmic else bound * SLACK, harmless)
    while steps > 0 and not is_gone(urn.items, item):
        highest = with_factors(urn, item, enclose(urn.program, item, float(steps), ageing.stack))
        if highest <= allowed:
            bound = max(bound, highest)
            break
        steps = min(steps // 2, int(2 * age))
    set_leaf(urn, item, bound)

    node, earliest = urn.items.room + item, ageing.time + steps
    while node > 0 and ageing.expiry[node] != earliest:
        ageing.expiry[node] = earliest
        earliest, node = min(earliest, ageing.expiry[node ^ 1]), node >> 1
