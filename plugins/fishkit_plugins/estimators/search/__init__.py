"""The search for a `Problem`'s optimum, which mle and ga share."""
