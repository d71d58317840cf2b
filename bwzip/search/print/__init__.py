"""Where selected lines end up: counted, limited, given their context, and printed."""
