"""`assess-advice`: the harvest rule that `assess` follows."""
