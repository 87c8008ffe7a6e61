"""Polynomials with whole coefficients as single ints (Kronecker's substitution).

The variable is replaced by a large power of two, so each coefficient gets a bit field of its own.
Adding or multiplying the ints then adds or multiplies the polynomials.
"""


class Packing:
    """A layout for coefficients of either sign, up to a size."""

    def __init__(self, largest: int) -> None:
        self._bytes = largest.bit_length() // 8 + 1
        self.bits = 8 * self._bytes
        self.variable = 1 << self.bits

    def unpack(self, packed: int) -> list[int]:
        """Return the coefficients, from the constant up."""
        size, count, half = self._bytes, packed.bit_length() // self.bits + 1, self.variable // 2
        # An offset makes every digit positive, so that none borrows from the next.
        offsets = int.from_bytes(half.to_bytes(size, "little") * count, "little")
        digits = (packed + offsets).to_bytes(size * count, "little")
        starts = range(0, len(digits), size)
        return [int.from_bytes(digits[n : n + size], "little") - half for n in starts]
