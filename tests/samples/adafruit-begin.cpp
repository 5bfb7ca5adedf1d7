// An invented driver whose own loop sends its list.
#include "Adafruit_QX7300.h"

static const uint8_t PROGMEM initcmd[] = {
    0xD3, 2, 0x41, 0x07, // charge pump
    QX7300_PIXFMT, 1, 0x55,
    QX7300_SLPOUT, 0x80,
    QX7300_DISPON, 0x80,
    0x00};

Adafruit_QX7300::Adafruit_QX7300(int8_t cs, int8_t dc, int8_t rst)
    : Adafruit_SPITFT(240, 320, cs, dc, rst) {}

void Adafruit_QX7300::begin(uint32_t hertz) {
  initSPI(hertz ? hertz : 10000000);
  if (_rst < 0)
    sendCommand(QX7300_SWRESET);
  for (const uint8_t *row = initcmd; pgm_read_byte(row);) {
    uint8_t size = pgm_read_byte(row + 1);
    sendCommand(pgm_read_byte(row), row + 2, size & 0x7F);
    if (size & 0x80)
      delay(130);
    row += 2 + (size & 0x7F);
  }
  _width = 240;
  _height = 320;
}
