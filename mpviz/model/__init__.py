"""What a user states and gets back: problems, regions and solutions."""
