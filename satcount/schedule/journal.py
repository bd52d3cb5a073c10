"""What a run has paid dearly for, so that a later run of the same problem need not.

A run is deterministic, and a replicate depends only on its recipe, seed and budget. So a run that takes its replicates
from the journal soon stands where the earlier one stood. A replicate is filed under a fingerprint of its whole recipe,
so a run that goes another way, as under another epsilon, finds only those that it would have made itself.
"""

import json
import threading
import zlib
from collections.abc import Iterable
from contextlib import suppress
from typing import Any
from weakref import WeakKeyDictionary

from satcount.schedule.fingerprint import Fingerprints, Unidentifiable
from satcount.schedule.plain_data import NotPlain, as_json, from_json
from satcount.workers.recipe import Recipe, Replicate, Seed

_LEAST_WORK = 600_000  # a cheaper replicate is made again
_LONGEST_RECORD, _WORK_PER_CHARACTER = 200, 500_000  # past the first, a record has to be worth its room
_MOST_BLOCK_BYTES = 1 << 30


class Journal:
    """Any thread may use it."""

    def __init__(self, blocks: Iterable[bytes] = (), searches: dict[str, Any] | None = None) -> None:
        """A block is compressed text, with a line for each replicate: its name, a tab, and its fields as JSON."""
        self._blocks = list(blocks)
        self.searches = searches or {}  # plain data by a formula's fingerprint; an entry is replaced and never changed
        self.spare_searches = False  # they may be taken up also where that changes the course of the run
        self.fingerprint = Fingerprints()
        lines = (
            zlib.decompressobj().decompress(each, _MOST_BLOCK_BYTES).decode().splitlines() for each in self._blocks
        )
        self._earlier = dict(line.split("\t") for block in lines for line in block)
        self._fresh: list[str] = []
        self._recipes: WeakKeyDictionary[Recipe, str | None] = WeakKeyDictionary()
        self._lock = threading.Lock()

    def name_of(self, recipe: Recipe, seed: Seed, budget: int) -> str | None:
        """None if the recipe has no fingerprint."""
        with self._lock:
            if recipe not in self._recipes:
                self._recipes[recipe] = None
                with suppress(Unidentifiable):
                    self._recipes[recipe] = self.fingerprint(recipe.make_sampler)
            known = self._recipes[recipe]
        return known and f"{known} {seed.spawn_key} {budget}"

    def __contains__(self, name: str | None) -> bool:
        return name in self._earlier

    def recall(self, name: str) -> Replicate | None:
        """None for one that ran out of work."""
        fields = json.loads(self._earlier[name])
        return fields and Replicate(*from_json(fields, {}))

    def record(self, name: str, replicate: Replicate | None) -> None:
        """None for one that ran out of work. A recipe that does not count its work is taken to be dear."""
        if replicate and 0 < replicate.work < _LEAST_WORK:
            return
        room = _LONGEST_RECORD + (replicate.work // _WORK_PER_CHARACTER if replicate else 0)
        if replicate and _items(replicate.extra) > room:
            return
        with suppress(NotPlain):
            text = json.dumps(replicate and as_json(list(vars(replicate).values())), separators=(",", ":"))
            with self._lock:
                self._fresh += [f"{name}\t{text}\n"] if len(text) <= room else []

    def blocks(self) -> list[bytes]:
        with self._lock:
            fresh, self._fresh = self._fresh, []
        if fresh:
            self._blocks.append(zlib.compress("".join(fresh).encode()))
        return self._blocks


def _items(extra: Any) -> int:
    return sum(map(_items, extra)) if isinstance(extra, tuple) else getattr(extra, "size", 1)
