/* Frames made from docs/fpga-registers.md, for what the driver would never send. */
#pragma once

#include "board.h"

enum address {
    ID,
    STATUS,
    CONTROL,
    DRIVE,
    DELAY,
    PINS,
    VIDEO,
    H_SIZE,
    H_PORCH,
    V_SIZE,
    V_PORCH,
    PHASE,
    PATTERN,
    CELL,
    RAMP,
    STEPS = 0x10,
    PWM_PERIOD,
    PWM_HIGH,
    FIRST_PWM = 0x14,
    SECOND_PWM,
    FIRST_STEP_PINS = 0x20,
    FIRST_STEP_WAIT,
    ADDRESS_COUNT = 0x80,
};

enum status { ARMED = 1, FIRED = 2, PLAYING = 4, PENDING = 8, ENABLED = 16, BAD = 32, CLOCK = 64 };
enum control { ARM = 1, DISARM = 2, FIRE = 4, CLEAR = 8 };
enum { FRAME_BITS = 48 };

/* A sound write, in the low 48 bits. */
uint64_t frame_make(unsigned address, uint32_t value);
/* Shifts the low `bits` under one chip select, and gives what came back. */
uint64_t frame_send(struct board *board, uint64_t frame, int bits);

void frame_write(struct board *board, unsigned address, uint32_t value);
/* Fails the test if the CRC is wrong. */
uint32_t frame_read(struct board *board, unsigned address);
