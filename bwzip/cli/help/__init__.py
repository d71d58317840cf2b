"""--help, the manual page and shell completion, all laid out from the verbs' tables."""
