// Two invented panels. CMD_PUMP is another register in each.
namespace lgfx
{
 inline namespace v1
 {
  struct Panel_QX78 : public Panel_LCD
  {
    Panel_QX78(void) { _cfg.panel_height = _cfg.memory_height = 320; }
  protected:
    static constexpr uint8_t CMD_PUMP = 0xC6;
  };

  struct Panel_QX7800 : public Panel_QX78
  {
    static constexpr uint8_t CMD_PUMP = 0xD6;
    const uint8_t* getInitCommands(uint8_t listno) const override
    {
      static constexpr uint8_t list0[] = { CMD_PUMP, 1, 0x13, 0xFF, 0xFF };
      return listno ? nullptr : list0;
    }
  };

  struct Panel_QX7801 : public Panel_QX78
  {
    const uint8_t* getInitCommands(uint8_t listno) const override
    {
      static constexpr uint8_t list0[] = {
        0xFF, 2, 0x78, 0x01, // a write, and no end mark
        CMD_PUMP, 1, 0x24,
        0xFF, 0xFF };
      static constexpr uint8_t list1[] = {
        CMD_SLPOUT, CMD_INIT_DELAY, 130,
        CMD_DISPON, 0,
        0xFF, 0xFF };
      switch (listno)
      {
      case 0: return list0;
      case 1: return list1;
      default: return nullptr;
      }
    }
  };
 }
}
