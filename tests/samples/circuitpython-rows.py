import struct
import time

from adafruit_rgb_display.rgb import DisplaySPI
from micropython import const

_WAKE = const(0x11)
_COLUMNS = const(0x2A)


class Serin(DisplaySPI):
    _INIT = (
        (0xB3, b"\x07\x1c"),  # frame rate
        (_WAKE, None),
    )

    def __init__(self, spi, dc, cs, width=284, height=76, *, x_offset=18, invert=False):
        self._invert = invert
        super().__init__(spi, dc, cs, None, width, height, baudrate=9_000_000, x_offset=x_offset)

    def init(self):
        super().init()
        time.sleep(0.12)
        window = struct.pack(">HH", self._X_START, self._X_START + self.width - 1)
        for command, data in ((_COLUMNS, window), (0x29, None)):
            self.write(command, data)
        if self._invert:
            self.write(0x21)
