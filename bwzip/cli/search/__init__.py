"""What grep, count, locate and cat share: their options, inputs and output."""
