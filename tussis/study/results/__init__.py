"""What the answer is: counts, the audit, the raters' agreement and the report."""
