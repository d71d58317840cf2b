"""Where selected lines end up: printed, counted, tallied or collected."""
