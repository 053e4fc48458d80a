"""One module for each command of `pot-explorer`."""
