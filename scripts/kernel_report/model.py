"""An upper bound on rows a second, from published peak rates. It is a model: nothing here is measured."""

from collections import Counter
from dataclasses import dataclass


@dataclass(frozen=True)
class Card:
    name: str
    architecture: int
    multiprocessors: int
    gigahertz: float
    gigabytes_a_second: int
    # Results a clock on one multiprocessor.
    f32: int
    f64: int
    convert: int

    def bound(self, row_bytes: int, path: Counter[str]) -> tuple[float, str]:
        """Billions of rows a second, and what sets that limit."""
        # Four schedulers each issue one instruction a clock, for 32 threads.
        clocks = {
            "issue": path.total() / 128,
            "f32": path["f32"] / self.f32,
            "f64": path["f64"] / self.f64,
            "convert": path["convert"] / self.convert,
        }
        rates = [(self.multiprocessors * self.gigahertz / needed, unit) for unit, needed in clocks.items() if needed]
        return min([*rates, (self.gigabytes_a_second / row_bytes, "memory")])


CARDS = [
    Card("A100", 80, multiprocessors=108, gigahertz=1.41, gigabytes_a_second=2039, f32=64, f64=32, convert=16),
    Card("H100", 90, multiprocessors=132, gigahertz=1.98, gigabytes_a_second=3350, f32=128, f64=64, convert=16),
    # It runs code for sm_80 too.
    Card("RTX 4090", 80, multiprocessors=128, gigahertz=2.52, gigabytes_a_second=1008, f32=128, f64=2, convert=2),
]
