"""One colour for each region: neighbours differ, and within that rule an active set keeps its colour."""

from collections import Counter
from collections.abc import Hashable, Sequence

from mpviz.figures.style import PALETTE

_REMEMBERED = 20_000


class Colours:
    """Remembers the colour of each key from one drawing to the next."""

    def __init__(self) -> None:
        self._known: dict[Hashable, str] = {}

    def assign(self, keys: Sequence[Hashable], neighbours: Sequence[set[int]]) -> list[str]:
        """Colours for regions with these keys and neighbours.

        >>> Colours().assign("ab", [{1}, {0}]) == list(PALETTE[:2])
        True
        """
        chosen = [""] * len(keys)
        # Known regions choose first, so that a newcomer does not take a neighbour's old colour.
        order = sorted(range(len(keys)), key=lambda index: (keys[index] not in self._known, -len(neighbours[index])))
        uses: Counter[str] = Counter()
        for index in order:
            taken = {chosen[other] for other in neighbours[index]}
            colour = self._known.get(keys[index])
            if colour is None or colour in taken:
                colour = min(PALETTE, key=lambda option: (option in taken, uses[option]))
            chosen[index] = colour
            uses[colour] += 1
        if len(self._known) > _REMEMBERED:
            self._known.clear()
        self._known.update(zip(keys, chosen, strict=True))
        return chosen

    def of(self, key: Hashable) -> str:
        return self._known.get(key, "#CCCCCC")
