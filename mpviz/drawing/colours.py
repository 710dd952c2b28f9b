"""One colour for each region: neighbours differ, and within that rule an active set keeps its colour."""

from collections import Counter
from collections.abc import Hashable, Sequence

from mpviz.drawing.style import PALETTE

UNSEEN = "#CCCCCC"
_REMEMBERED = 20_000


class Colours:
    """Remembers the colour of each key from one drawing to the next."""

    def __init__(self) -> None:
        self._known: dict[Hashable, str] = {}

    def assign(self, keys: Sequence[Hashable], neighbours: Sequence[set[int]]) -> list[str]:
        """Colours for regions with these keys and neighbours. Regions with one key share a colour.

        >>> Colours().assign("ab", [{1}, {0}]) == list(PALETTE[:2])
        True
        """
        around: dict[Hashable, set[Hashable]] = {key: set() for key in keys}
        for key, others in zip(keys, neighbours, strict=True):
            around[key].update(keys[other] for other in others)
        chosen: dict[Hashable, str] = {}
        uses: Counter[str] = Counter()
        # Known regions choose first, so that a newcomer does not take a neighbour's old colour.
        for key in sorted(around, key=lambda key: (key not in self._known, -len(around[key]))):
            taken = {chosen.get(other) for other in around[key]}
            colour = self._known.get(key)
            if colour is None or colour in taken:
                colour = min(PALETTE, key=lambda option: (option in taken, uses[option]))
            chosen[key] = colour
            uses[colour] += 1
        if len(self._known) > _REMEMBERED:
            self._known.clear()
        self._known.update(chosen)
        return [chosen[key] for key in keys]

    def of(self, key: Hashable) -> str:
        return self._known.get(key, UNSEEN)
