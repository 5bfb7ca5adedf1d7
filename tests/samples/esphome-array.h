// Invented panel, as an array of ESPHome's ili9xxx_init.h.
#pragma once

namespace esphome {
namespace ili9xxx {

static const uint8_t PROGMEM INITCMD_GLASS[] = {
  ILI9XXX_SWRESET, 0x80,
  ILI9XXX_PWCTR1, 2, 0x1A, 0x07,  // supplies
  0xD8, 5, 0x31, 0x00, 0x4C,
    0x12, 0x6E,
  ILI9XXX_SLPOUT, 0x80,
  ILI9XXX_DISPON, 0,
  0x00
};

}  // namespace ili9xxx
}  // namespace esphome
