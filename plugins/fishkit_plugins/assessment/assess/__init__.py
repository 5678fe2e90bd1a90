"""`assess`: one answer for a stock, with no choice of estimator."""
