"""Private: figures of merit, verdicts and manufacturing estimates from solved parts."""
