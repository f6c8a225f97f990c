"""What a rater can do. Each edit is one transaction and one undo step."""
