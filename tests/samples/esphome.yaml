substitutions:
  vcom: "0x3B"
  settle: 35ms

wifi:
  password: !secret wifi_password

sensor:
  - platform: uptime
    name: Uptime

display:
  - platform: mipi_dsi
    id: linnet
    model: CUSTOM
    dimensions:
      width: 540
      height: 1140
    lanes: 2
    lane_bit_rate: 820Mbps
    pclk_frequency: 44.5MHz
    color_depth: 24bit
    hsync_pulse_width: 12
    hsync_back_porch: 38
    hsync_front_porch: 46
    vsync_pulse_width: 3
    vsync_back_porch: 14
    vsync_front_porch: 19
    init_sequence:
      - [0xB9, 0x4C, 0x17]  # unlock
      # common voltage
      - [0xB6, $vcom, 12]
      - delay ${settle}
      - - 0xE0
        - 0x05
        - 200
      - 0x11
      - delay 0.12s
      - [0x29]
    lambda: |-
      // #1 is the title
      it.print(0, 0, id(small), "$5");
