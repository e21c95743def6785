"""The master plan: which works to keep, renew, enlarge or close, and in which year."""
