/* Arduino's libraries. */
