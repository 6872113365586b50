"""Any executable as a method: it gets the instance as a file, and prints colourings as it finds them."""
