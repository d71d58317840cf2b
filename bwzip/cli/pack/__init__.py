"""What the verbs that write files share: outputs, verification and live pipes."""
