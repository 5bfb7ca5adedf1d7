/* Linux's fbtft. */
