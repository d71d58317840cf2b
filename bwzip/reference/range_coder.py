"""The range coder of strong-coded buckets. Its range has 64 bits, and moves 32 at a time."""

_FULL_RANGE = (1 << 64) - 1


class RangeEncoder:
    def __init__(self) -> None:
        self._written = bytearray()
        self._low, self._range = 0, _FULL_RANGE

    def put(self, below: int, weight: int, total: int) -> None:
        unit = self._range // total
        self._add(unit * below)
        self._range = unit * weight
        if self._range < 1 << 32:
            self._written += (self._low >> 32).to_bytes(4, "big")
            self._low = self._low << 32 & _FULL_RANGE
            self._range <<= 32

    def put_one_of(self, value: int, count: int) -> None:
        self.put(value, 1, count)

    def finish(self) -> bytes:
        """The fewest bytes that, with zeros after them, lie within the range."""
        size = (64 - self._range.bit_length()) // 8 + 1
        self._add(_FULL_RANGE >> 8 * size)
        return bytes(self._written) + self._low.to_bytes(8, "big")[:size]

    def _add(self, amount: int) -> None:
        carry, self._low = divmod(self._low + amount, 1 << 64)
        place = len(self._written)
        while carry:
            place -= 1
            carry, self._written[place] = divmod(self._written[place] + 1, 256)


class RangeDecoder:
    """Past the end of its bytes it reads zeros."""

    def __init__(self, data: bytes) -> None:
        self._data, self._position = data, 0
        self._code, self._range = self._take(8), _FULL_RANGE

    def peek(self, total: int) -> int:
        """The place of the code within the total. `accept` follows."""
        self._range //= total
        return min(self._code // self._range, total - 1)

    def accept(self, below: int, weight: int) -> None:
        self._code -= self._range * below
        self._range *= weight
        if self._range < 1 << 32:
            self._code = (self._code << 32 | self._take(4)) & _FULL_RANGE
            self._range <<= 32

    def get_one_of(self, count: int) -> int:
        self.accept(value := self.peek(count), 1)
        return value

    def _take(self, size: int) -> int:
        taken = self._data[self._position : self._position + size]
        self._position += size
        return int.from_bytes(taken.ljust(size, b"\0"), "big")
