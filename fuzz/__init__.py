"""Coverage-guided fuzzing. docs/fuzzing.md says how to run it."""
