"""`rule`: what a sensible installer would programme, with no solver."""
