// An invented driver for two kinds of glass.
static const uint8_t PROGMEM
  common[] = {2,
    ST77XX_SLPOUT, ST_CMD_DELAY, 125,
    ST77XX_COLMOD, 1, 0x05},
  matte[] = {1,
    0xC9, 2, 0x0B, 0x31},
  glossy[] = {1,
    0xC9, 2, 0x0E, 0x27};

void Adafruit_QX7400::initR(uint8_t options) {
  commonInit(common);
  displayInit(options == 1 ? glossy : matte);
  sendCommand(ST77XX_DISPON);
}
