"""The cheapest machine for a unit of work: the minimum over i of (φ + μ_i) / s_i, exactly."""

from bisect import bisect_left
from collections.abc import Iterable
from fractions import Fraction


class Envelope:
    def __init__(self, prices_and_speeds: Iterable[tuple[Fraction, Fraction]]) -> None:
        self._lines: list[tuple[Fraction, Fraction]] = []  # (μ, s), from the slowest
        self._turns: list[Fraction] = []  # the φ at which each line gives way to the next
        for price, speed in sorted(set(prices_and_speeds), key=lambda line: line[::-1]):
            if not self._lines or self._lines[-1][1] != speed:
                self._add(price, speed)

    def _add(self, price: Fraction, speed: Fraction) -> None:
        while self._lines:
            last_price, last_speed = self._lines[-1]
            turn = (price * last_speed - last_price * speed) / (speed - last_speed)
            if not self._turns or turn > self._turns[-1]:
                self._turns.append(turn)
                break
            del self._lines[-1], self._turns[-1]
        self._lines.append((price, speed))

    def at(self, point: Fraction) -> Fraction:
        price, speed = self._lines[bisect_left(self._turns, point)]
        return (point + price) / speed
