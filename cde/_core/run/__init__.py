"""What a run is made of: its settings, its problem and its state."""
