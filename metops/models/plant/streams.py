"""Streams: the products, and the mixtures of them that separators make."""

from collections import Counter
from collections.abc import Sequence

from metops.core.errors import KeyedError
from metops.core.types import Key
from metops.models.plant.inputs import PlantInput, unknown
from metops.models.plant.process import SLACK
from metops.models.plant.profiles import common_hours

Mixture = dict[str, float]  # the share of each product that a stream carries


class Streams:
    def __init__(self, plant: PlantInput) -> None:
        self._plant = plant
        self._named: dict[str, Mixture] = {name: {name: 1.0} for name in plant.products}
        for title, separator in plant.separators.items():
            key = ("separators", title)
            feed = self.mixture(separator.feed or list(plant.products), (*key, "feed"))
            for name, shares in separator.into.items():
                self._add(name, shares, feed, (*key, "into", name))
            for product in feed:
                total = sum(shares.get(product, 0) for shares in separator.into.values())
                if abs(total - 1) > SLACK:
                    problem = f"the shares of {product} add up to {total:.7g}."
                    remedy = "Send all of each product in the feed to some stream."
                    raise KeyedError(problem, remedy, key=(*key, "into"))

    def _add(self, name: str, shares: dict[str, float], feed: Mixture, key: Key) -> None:
        if name in self._named:
            raise KeyedError(f"there is already a stream or product '{name}'.", "Rename it.", key=key)
        if strange := [product for product in shares if product not in feed]:
            raise unknown("product in its feed called", strange[0], feed, (*key, strange[0]))
        self._named[name] = {product: feed[product] * share for product, share in shares.items() if share}
        if not self._named[name]:
            raise KeyedError("this stream carries nothing.", "Take it out.", key=key)

    def mixture(self, names: Sequence[str], key: Key) -> Mixture:
        total: Counter[str] = Counter()
        for index, name in enumerate(names):
            if name not in self._named:
                raise unknown("stream", name, self._named, (*key, index), "products")
            total.update(self._named[name])
        if twice := [product for product, share in total.items() if share > 1 + SLACK]:
            raise KeyedError(f"these streams count some {twice[0]} twice.", "Take one out.", key=key)
        return dict(total)

    def measured(self, names: Sequence[str], key: Key) -> tuple[Mixture, float]:
        """A mixture whose products can be added up, and the hours in their unit."""
        mixture = self.mixture(names, key)
        remedy = "Give them one unit, or name a 'stream' without some of them."
        return mixture, common_hours(self._plant, list(mixture), key, remedy)
