"""Many files in one .bwz: a pax tar, and a catalogue that says where each member lies."""
