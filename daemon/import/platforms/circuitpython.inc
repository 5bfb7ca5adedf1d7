/* CircuitPython's boards. */
