/* Allwinner's panels. */
