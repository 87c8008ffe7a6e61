"""The modules of a function, however it was stated.

A set M is a module exactly when, for i and j in M and k outside it, ∂Q/∂qᵢ : ∂Q/∂qⱼ does not
depend on qₖ; that is, when Jᵢₖ/(BᵢBₖ) = Jⱼₖ/(BⱼBₖ). So each pair gets that ratio as its colour,
and the modules are the sets whose members look alike from outside. The ratios are taken at a
random point modulo a prime of 127 bits, where two different ones almost never agree.
"""

import random
from collections import defaultdict
from collections.abc import Iterator, Mapping

from symrel.arithmetic.values import Chances
from symrel.diagram.probability import Probability
from symrel.diagram.structure import Structure

Colours = Mapping[str, Mapping[str, int]]
Module = frozenset[str]

_PRIME = (1 << 127) - 1
_MOST_WORK = 10**9  # Nodes times components squared.


def modules(structure: Structure) -> set[Module]:
    """Return the modules that overlap no other, except single components and the whole system."""
    names = structure.relevant
    is_small = structure.size * len(names) ** 2 <= _MOST_WORK
    found = _strong_modules(names, _colours(structure)) if is_small else _parts(structure)
    return {module for module in found if 1 < len(module) < len(names)}


def _parts(structure: Structure) -> list[Module]:
    """Return the modules that the structure is split into already."""
    members: list[Module] = []
    for _, inputs in structure.parts:
        groups = ([item] if isinstance(item, str) else members[item] for item in inputs)
        members.append(frozenset().union(*groups))
    return members


class _ModularWeight(int):
    """A weight whose products are reduced modulo the prime, so that they stay short."""

    def __mul__(self, other: int) -> int:
        return int(self) * other % _PRIME


def _colours(structure: Structure) -> Colours:
    def pair(q: int) -> Chances:
        return Chances(_ModularWeight(q), _ModularWeight(1 - q))

    generator = random.Random(0)
    q = {name: generator.randrange(_PRIME) for name in sorted(structure.relevant)}
    point = {name: pair(value) for name, value in q.items()}
    slopes = Probability(structure).gradient(point).slopes
    inverse = {name: pow(slope, -1, _PRIME) for name, slope in slopes.items()}
    colours = {}
    for k in q:
        moved = Probability(structure).gradient(point | {k: pair(q[k] + 1)}).slopes
        colours[k] = {i: (moved[i] - slopes[i]) * inverse[i] * inverse[k] % _PRIME for i in q}
    return colours


def _strong_modules(names: Module, colours: Colours) -> Iterator[Module]:
    pending = [names]
    while pending:
        module = pending.pop()
        if len(module) > 1:
            yield module
            pending += _children(module, colours)


def _children(module: Module, colours: Colours) -> list[Module]:
    first = min(module)
    # In a series, parallel or parity node, all pairs across children have one colour.
    for colour in {colours[first][other] for other in module - {first}}:
        pieces = _pieces_without(colour, module, colours)
        if len(pieces) > 1:
            return pieces
    # Otherwise the children are the largest modules inside.
    classes = _modules_without(first, module, colours)
    near = [c for c in classes if _closure(first, min(c), module, colours) != module]
    return [frozenset({first}).union(*near), *(c for c in classes if c not in near)]


def _pieces_without(colour: int, module: Module, colours: Colours) -> list[Module]:
    """Return the connected pieces that the pairs of the other colours make."""
    pieces, left = [], set(module)
    while left:
        piece = [left.pop()]
        for member in piece:
            linked = [other for other in left if colours[member][other] != colour]
            left.difference_update(linked)
            piece += linked
        pieces.append(frozenset(piece))
    return pieces


def _modules_without(name: str, module: Module, colours: Colours) -> list[Module]:
    """Return the largest modules that do not hold a component."""
    found, pending = [], [module - {name}]
    while pending:
        group, outside = pending[-1], sorted(module - pending.pop())
        alike = defaultdict(list)
        for member in group:
            alike[tuple(colours[member][other] for other in outside)].append(member)
        if len(alike) == 1:
            found.append(group)
        else:
            pending += map(frozenset, alike.values())
    return found


def _closure(first: str, second: str, module: Module, colours: Colours) -> Module:
    """Return the smallest module that holds two components."""
    members, outside = [second], set(module - {first, second})
    for member in members:
        telling_apart = [k for k in outside if colours[k][member] != colours[k][first]]
        outside.difference_update(telling_apart)
        members += telling_apart
    return module - outside
