// An invented 1.1 inch module, as a piece of TFT_eSPI's init().
{
  static const uint8_t PROGMEM
  wake[] = {
    2,
    QX7100_SWRESET, TFT_INIT_DELAY, 140,
    QX7100_SLPOUT, TFT_INIT_DELAY, 255 },
  tune[] = {
    2,
    0xB7, 3, 0x12, 0x34, 0x56,  // frame rate
    QX7100_COLMOD, 1 + TFT_INIT_DELAY, 0x55, 15 };

  commandList(wake);
  commandList(tune);
  writecommand(TFT_MADCTL);
  writedata(TFT_MAD_MX | TFT_MAD_BGR);
  end_tft_write();
  delay(30);
  begin_tft_write();
  writecommand(QX7100_DISPON);
}
