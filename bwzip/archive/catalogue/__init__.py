"""The catalogue, which says where each member of an archive lies."""
