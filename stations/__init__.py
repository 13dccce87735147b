"""What was measured: stations, sensors, readings and the files that brought them."""
