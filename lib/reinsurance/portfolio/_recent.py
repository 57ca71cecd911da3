"""A small cache that belongs to one object, and so goes when that object goes."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Item = TypeVar("Item")


class Recent(Generic[Item]):
    """Keeps the few items that were asked for last."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._items: dict[Hashable, Item] = {}

    def get(self, key: Hashable, make: Callable[[], Item]) -> Item:
        """The item that is kept under a key, or else a new one."""
        item = self._items.pop(key, None)
        if item is None:
            item = make()
        self.keep(key, item)
        return item

    def keep(self, key: Hashable, item: Item) -> None:
        """Keep an item, and let the oldest go if there are too many."""
        self._items[key] = item
        for stale in list(self._items)[: -self._most]:
            self._items.pop(stale, None)
