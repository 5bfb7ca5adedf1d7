import busdisplay

_INIT_SEQUENCE = (
    b"\xc5\x02\x2d\x61"
    b"\xb4\x03\x17\x07"
    b"\x3a\x01\x02"
    b"\x21\x00"
    b"\x29\x00"
)


def start(bus):
    return busdisplay.BusDisplay(bus, _INIT_SEQUENCE, width=96, height=64)
