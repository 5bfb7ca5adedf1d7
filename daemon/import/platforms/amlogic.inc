/* Amlogic's panels. */
