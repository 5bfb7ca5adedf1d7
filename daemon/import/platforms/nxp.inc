/* NXP's board packages. */
