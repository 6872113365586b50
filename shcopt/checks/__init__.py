"""Testing a method's claims against enumeration, on small instances."""
