import time

import board
import busio
import dotclockframebuffer

timings = {
    "frequency": 14_500_000,
    "width": 376,
    "height": 640,
    "hsync_pulse_width": 6,
    "hsync_front_porch": 22,
    "hsync_back_porch": 31,
    "vsync_pulse_width": 3,
    "vsync_front_porch": 11,
    "vsync_back_porch": 17,
    "hsync_idle_low": False,
    "vsync_idle_low": False,
    "pclk_active_high": True,
}
init_sequence_twite = bytes((
    b'\xf0\x03U\xaaR'
    b'\xc2\x82\t\\\n'
    b'\xc6\x02#\''
    b':\x01f'
    b'\x11\x80x'
    b')\x802'
))

i2c = busio.I2C(board.SCL, board.SDA)
expander = dict(board.TFT_IO_EXPANDER)
dotclockframebuffer.ioexpander_send_init_sequence(i2c, init_sequence_twite, **expander)
i2c.deinit()
frame = dotclockframebuffer.DotClockFramebuffer(**dict(board.TFT_PINS), **timings)

while True:
    print(f"{time.monotonic():.1f} s", [n * n for n in range(3)])
    time.sleep(1)
