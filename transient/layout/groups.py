"""Items merged into groups: a union-find."""

from typing import Generic, Protocol, Self, TypeVar


class _Ordered(Protocol):
    def __lt__(self, other: Self, /) -> bool: ...


Item = TypeVar("Item", bound=_Ordered)


class Groups(Generic[Item]):
    """Groups of ordered, hashable items, each known by its least. An item never merged is its own group."""

    def __init__(self, parents: dict[Item, Item] | None = None) -> None:
        self.parents = dict(parents or {})

    def find(self, item: Item) -> Item:
        """Return the item that stands for the group."""
        root = item
        while root in self.parents:
            root = self.parents[root]
        while item != root:
            self.parents[item], item = root, self.parents[item]
        return root

    def merge(self, a: Item, b: Item) -> None:
        """Make one group of two."""
        a, b = self.find(a), self.find(b)
        if a != b:
            self.parents[max(a, b)] = min(a, b)
