"""What happens at every step: move, hunt, starve, haul, die. Anything rarer is left to `sea`."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fishkit import compiled

# Places in `Agents.tally`. FISH_STEPS sums the number alive after each step.
ALIVE, FISH_STEPS, CAUGHT, EATEN, STARVED, DIED = range(6)
NOBODY = -1
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Agents(NamedTuple):
    """One kind of agent. The first `tally[ALIVE]` of each array are alive; times are in steps."""

    x: NDArray[np.uint16]
    y: NDArray[np.uint16]
    cell: NDArray[np.uint32]
    born: NDArray[np.int32]
    hungry_from: NDArray[np.int32]
    tally: NDArray[np.int64]


class Rules(NamedTuple):
    """Times are in steps, and hazards are natural mortality for one step."""

    side: int
    meal_interval: int
    starvation: int
    herbivore_hazard: float
    piscivore_hazard: float


class Scratch(NamedTuple):
    """`first` (by cell) and `following` chain the hunters or nets in a cell. `bits` is a view of `words`."""

    counter: NDArray[np.uint64]
    words: NDArray[np.uint64]
    bits: NDArray[np.uint16]
    first: NDArray[np.int32]
    following: NDArray[np.int32]
    marked: NDArray[np.int32]


@compiled
def _mix(z: np.uint64) -> np.uint64:
    """SplitMix64's output function. It needs only a counter, so a loop over it vectorises."""
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@compiled
def _uniform(counter: NDArray[np.uint64]) -> float:
    counter[0] += _GOLDEN
    return float(_mix(counter[0]) >> np.uint64(11)) * 2.0**-53


@compiled
def _wrapped(moved: np.uint16, side: np.uint16) -> np.uint16:
    """`moved - 1` on the torus. Unsigned overflow makes each minimum a test without a branch."""
    place = np.uint16(moved - np.uint16(1))
    place = min(place, np.uint16(place + side))
    return min(place, np.uint16(place - side))


@compiled
def _move(agents: Agents, grid_side: int, scratch: Scratch) -> None:
    """Each agent goes to one of its nine cells, chosen by 16 random bits."""
    x, y, cell, words, bits = agents.x, agents.y, agents.cell, scratch.words, scratch.bits
    count, side, counter = agents.tally[ALIVE], np.uint16(grid_side), scratch.counter[0]
    for i in range((count + 3) // 4):
        counter += _GOLDEN
        words[i] = _mix(counter)
    scratch.counter[0] = counter
    # The casts keep numba from widening to 64 bits, which would quarter the width of each vector.
    for i in range(count):
        across = np.uint32(np.uint32(bits[i]) * np.uint32(3))
        along = np.uint32(np.uint32(np.uint16(across)) * np.uint32(3))
        new_x = _wrapped(np.uint16(x[i] + np.uint16(across >> np.uint32(16))), side)
        new_y = _wrapped(np.uint16(y[i] + np.uint16(along >> np.uint32(16))), side)
        x[i], y[i], cell[i] = new_x, new_y, np.uint32(new_y) * np.uint32(side) + np.uint32(new_x)


@compiled
def _remove(fish: Agents, i: int, cause: np.int64) -> None:
    """The last fish takes the place of fish `i`."""
    fish.tally[ALIVE] -= 1
    fish.tally[cause] += 1
    last = fish.tally[ALIVE]
    fish.x[i], fish.y[i], fish.cell[i] = fish.x[last], fish.y[last], fish.cell[last]
    fish.born[i], fish.hungry_from[i] = fish.born[last], fish.hungry_from[last]


@compiled
def _next_marked(cell: NDArray[np.uint32], first: NDArray[np.int32], start: int, stop: int) -> int:
    """The first fish from `start` in a cell that holds a hunter or a net, or else `stop`."""
    i = np.uint64(start)
    while i < np.uint64(stop) and first[cell[i]] == NOBODY:
        i += np.uint64(1)
    return int(np.int64(i))


@compiled
def _hunt(herbivores: Agents, piscivores: Agents, step: int, rules: Rules, scratch: Scratch) -> None:
    first, following, hungry = scratch.first, scratch.following, scratch.marked
    hungry_from, hunters = piscivores.hungry_from, 0
    for i in range(piscivores.tally[ALIVE]):
        if hungry_from[i] <= step:
            hungry[hunters] = i
            hunters += 1
            following[i], first[piscivores.cell[i]] = first[piscivores.cell[i]], i
    # Herbivores are stored roughly by age, so a search from the start would eat the old ones first.
    start = int(_uniform(scratch.counter) * herbivores.tally[ALIVE])
    unfed = hunters
    for low, high in ((start, herbivores.tally[ALIVE]), (0, start)):
        prey = low
        while unfed:
            stop = min(high, herbivores.tally[ALIVE])
            prey = _next_marked(herbivores.cell, first, prey, stop)
            if prey >= stop:
                break
            hunter = first[herbivores.cell[prey]]
            first[herbivores.cell[prey]] = following[hunter]
            hungry_from[hunter] = step + rules.meal_interval
            _remove(herbivores, prey, np.int64(EATEN))
            unfed -= 1
    for k in range(hunters - 1, -1, -1):
        i = int(np.int64(hungry[k]))
        first[piscivores.cell[i]] = NOBODY
        if step - hungry_from[i] + 1 >= rules.starvation:
            _remove(piscivores, i, np.int64(STARVED))


@compiled
def _set_nets(vessels: Agents, side: int, scratch: Scratch) -> None:
    """Net `9 * vessel + k` covers one cell. Where nets overlap, a random vessel starts the order."""
    count = vessels.tally[ALIVE]
    start = int(_uniform(scratch.counter) * count)
    for turn in range(count):
        vessel = (start + turn) % count
        for k in range(9):
            x, y = (vessels.x[vessel] + k % 3 - 1) % side, (vessels.y[vessel] + k // 3 - 1) % side
            net, cell = 9 * vessel + k, y * side + x
            scratch.marked[net], scratch.following[net], scratch.first[cell] = cell, scratch.first[cell], net


@compiled
def _haul(fish: Agents, chance: NDArray[np.float64], catch: NDArray[np.int64], scratch: Scratch) -> None:
    for i in range(fish.tally[ALIVE] - 1, -1, -1):
        net = scratch.first[fish.cell[i]]
        while net != NOBODY:
            if _uniform(scratch.counter) < chance[net // 9]:
                catch[net // 9] += 1
                _remove(fish, i, np.int64(CAUGHT))
                break
            net = scratch.following[net]


@compiled
def _die(fish: Agents, hazard: float, counter: NDArray[np.uint64]) -> None:
    """A trial for every fish, made by drawing the geometric gap from one death to the next."""
    place = float(fish.tally[ALIVE])
    while hazard > 0:
        place -= 1.0 + np.floor(-math.log(1.0 - _uniform(counter)) / hazard)
        if place < 0:
            break
        _remove(fish, int(place), np.int64(DIED))
    fish.tally[FISH_STEPS] += fish.tally[ALIVE]


@compiled
def advance(
    herbivores: Agents,
    piscivores: Agents,
    vessels: Agents,
    first_step: int,
    hauling: NDArray[np.bool_],
    chance: NDArray[np.float64],
    catch: NDArray[np.int64],
    rules: Rules,
    scratch: Scratch,
) -> None:
    """One step for each item of `hauling`. `chance` of capture and `catch` have shape (species, vessels)."""
    for offset in range(len(hauling)):
        _move(herbivores, rules.side, scratch)
        _move(piscivores, rules.side, scratch)
        _move(vessels, rules.side, scratch)
        _hunt(herbivores, piscivores, first_step + offset, rules, scratch)
        if hauling[offset]:
            _set_nets(vessels, rules.side, scratch)
            _haul(herbivores, chance[0], catch[0], scratch)
            _haul(piscivores, chance[1], catch[1], scratch)
            for net in range(9 * vessels.tally[ALIVE]):
                scratch.first[scratch.marked[net]] = NOBODY
        _die(herbivores, rules.herbivore_hazard, scratch.counter)
        _die(piscivores, rules.piscivore_hazard, scratch.counter)
