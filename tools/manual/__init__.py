"""The parts of the manual that come from the code, and what makes a site of it."""
