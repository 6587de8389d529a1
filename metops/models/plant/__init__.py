"""Plants: equipment, its maintenance and its production, built into a net for the event kernel."""
