// Invented. Its names are in tft-espi-qx7200_Defines.h, which it does not include.
{
  writecommand(QX7200_SLPOUT);
  delay(120);
  writecommand(QX7200_PUMP);
  writedata(tabcolor == QX7200_BLUE_TAB ? 0x1C : 0x2D);
  writecommand(QX7200_DISPON);
}
