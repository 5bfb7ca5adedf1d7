"""A driver that adds to its sequence and patches it, as its arguments say."""
from micropython import const

try:
    from busdisplay import BusDisplay
except ImportError:
    from displayio import Display as BusDisplay

_ORDER = const(0x36)
_INIT_SEQUENCE = bytearray(
    b"\x01\x80\xff"  # reset, then half a second
    b"\xb7\x02\x00\x41"  # lines and gate level
    # gamma, on two lines
    b"\xe0\x06\x71\x0c\x12"
    b"\x19\x2e\x3d"
    b"\x11\x80x"
)


class Redpoll(BusDisplay):
    def __init__(self, bus, *, lines: int = 96, bgr=False, invert=True, **kwargs) -> None:
        sequence = _INIT_SEQUENCE
        sequence[5] = lines - 1
        sequence += bytes([_ORDER, 1, 0x48 if bgr else 0x40])
        if invert:
            sequence.extend(b"\x21\x00")
        kwargs.setdefault("width", 172)
        super().__init__(bus, sequence + b"\x29\x00", height=lines, colstart=34, **kwargs)
        bus.send(0x53, b"\x24")

    def sleep(self):
        self.bus.send(0x10, b"")
