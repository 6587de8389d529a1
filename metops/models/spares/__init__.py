"""How many spare trees to hold, and whether to own or hire the vessel that fits them."""
