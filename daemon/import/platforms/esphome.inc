/* ESPHome's C++. */
