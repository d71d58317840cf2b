"""The questions asked of logs: by time, by record, from the end, and what is commonest."""
