"""The steps that select lines: patterns and filters, times, records and limits."""
