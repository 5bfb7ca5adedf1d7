// An invented driver, joined with its header.
#define QX7500_TFTWIDTH 240
#define QX7500_TFTHEIGHT 320

static const uint8_t qx7500_init_operations[] = {
    BEGIN_WRITE,
    WRITE_C8_D16, 0xD8, 0x21, 0x09, // pump
    WRITE_COMMAND_8, 0xE4,
    WRITE_BYTES, 3, 0x05, 0x1A, 0x2F,
    WRITE_COMMAND_8, QX7500_SLPOUT,
    END_WRITE,
    DELAY, 120};

bool Arduino_QX7500::begin(int32_t speed) { return Arduino_TFT::begin(speed); }

void Arduino_QX7500::setRotation(uint8_t r)
{
  Arduino_TFT::setRotation(r);
  _bus->writeC8D8(QX7500_MADCTL, _rotation & 1 ? QX7500_MADCTL_MV : QX7500_MADCTL_BGR);
}

void Arduino_QX7500::displayOff()
{
  _bus->sendCommand(QX7500_SLPIN);
  delay(120);
}

void Arduino_QX7500::tftInit()
{
  if (_rst != GFX_NOT_DEFINED)
  {
    pinMode(_rst, OUTPUT);
    digitalWrite(_rst, LOW);
    delay(15);
    digitalWrite(_rst, HIGH);
    delay(125);
  }
  _bus->batchOperation(qx7500_init_operations, sizeof(qx7500_init_operations));
  if (_ips)
    _bus->sendCommand(QX7500_INVON);
  _bus->sendCommand(QX7500_DISPON);
}
