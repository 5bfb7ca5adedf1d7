/* Unisoc's panels. */
