/* ST's board packages. */
