/* U-Boot's panels. */
