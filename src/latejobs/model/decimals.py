"""The decimal that each float stands for: the shortest one that reads back as it, as ``repr`` prints it."""

import numpy as np

from latejobs.model.columns import Floats, Ints

DIGITS = 17
_POWERS = 10 ** np.arange(19)
_EXACT_POWERS = np.array([float(10**k) for k in range(23)])
#: Far above the rounding error in the distances below, which is about 1e-14.
_MARGIN = 1e-9
_CHUNK = 2**14


def shortest(values: Floats) -> tuple[Ints, Ints]:
    """``digits`` and ``exponents`` with value = digits * 10^exponent. Digits are 0 or padded to 17 places."""
    digits, exponents = np.zeros((2, len(values)), np.int64)
    for first in range(0, len(values), _CHUNK):  # a chunk and its temporaries stay in the cache
        chunk = slice(first, first + _CHUNK)
        digits[chunk], exponents[chunk] = _clear_cases(np.abs(values[chunk]))
    others = np.flatnonzero((digits == 0) & (values != 0))
    if len(others):
        digits[others], exponents[others] = zip(*map(_from_repr, np.abs(values[others]).tolist()), strict=True)
    return np.where(values < 0, -digits, digits), exponents


def _from_repr(value: float) -> tuple[int, int]:
    mantissa, _, exponent = repr(value).partition("e")
    whole, _, fraction = mantissa.removesuffix(".0").partition(".")
    digits = (whole + fraction).lstrip("0")
    return int(digits.ljust(DIGITS, "0")), int(exponent or 0) - len(fraction) + len(digits) - DIGITS


def _clear_cases(sizes: Floats) -> tuple[Ints, Ints]:
    """The same for values of ordinary size. The digits are 0 for the others, and wherever the choice is close.

    The answer is the nearest decimal of 15, else 16, else 17 digits that lies within half a spacing of the float.
    """
    x = sizes.clip(1e-6, 1e16)
    shift = (DIGITS - 1 - np.floor(np.log10(x))).astype(np.int64).clip(0, 22)
    power = _EXACT_POWERS[shift]
    high, low = _product(x, power)
    whole = high.astype(np.int64) + np.floor(low).astype(np.int64)  # above 2^53, high is an integer
    fraction, reach = low - np.floor(low), np.spacing(x) * power / 2
    digits = np.zeros(len(x), np.int64)
    unsettled = (x == sizes) & (whole >= 10 ** (DIGITS - 1)) & (whole < 10**DIGITS - 100)
    lopsided = np.frexp(x)[0] == 0.5  # below a power of two, floats are closer together
    for step in (100, 10, 1):
        below = whole // step * step
        past = whole - below + fraction
        distance = np.minimum(past, step - past)
        fits = (distance < np.minimum(reach, step / 2) - _MARGIN) & ~(lopsided & (distance > 0))
        digits = np.where(unsettled & fits, below + step * (past > step / 2), digits)
        unsettled &= distance > reach + _MARGIN
    return digits, -shift


def _product(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """Dekker's exact product: the rounded one, and what rounding lost."""
    a_high, b_high = (big - (big - x) for x, big in ((a, a * (2**27 + 1)), (b, b * (2**27 + 1))))
    a_low, b_low, high = a - a_high, b - b_high, a * b
    return high, a_high * b_high - high + a_high * b_low + a_low * b_high + a_low * b_low


def floor_of(digits: Ints, exponents: Ints | int, cap: int) -> Ints:
    """digits * 10^exponent, rounded down, or ``±cap`` if it is larger. Digits have at most 18 places."""
    exponents = np.asarray(exponents)
    up = exponents.clip(0, 18)
    fits = (np.abs(digits) <= (cap // _POWERS)[up]) & (exponents <= 18)
    return np.where(fits, digits * _POWERS[up] // _POWERS[(-exponents).clip(0, 18)], np.sign(digits) * cap)
