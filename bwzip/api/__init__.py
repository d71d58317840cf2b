"""The Python interface, which `bwzip` exports, and the hooks for other libraries."""
