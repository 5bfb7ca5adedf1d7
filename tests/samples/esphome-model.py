from esphome.components.mipi import DISPON, PWCTR1, SLPOUT, SWRESET, DriverChip, delay
import esphome.config_validation as cv

UNLOCK = (0xDF, 0x5A, 0x69)

DriverChip(
    "BRAMBLING",
    width=142,
    height=428,
    offset_width=12,
    dc_pin=4,
    data_rate="20MHz",
    swap_xy=cv.UNDEFINED,
    initsequence=(
        SWRESET,
        delay(150),
        UNLOCK,
        (PWCTR1, 0x1D, 0x06),  # gate levels
        (0xE4, *[0x33] * 3),
        (SLPOUT,),
        delay(120),
        (DISPON,),
    ),
)
