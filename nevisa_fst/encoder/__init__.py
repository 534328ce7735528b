"""Whisper's encoder as a frozen front end: its arithmetic, and where its published weights come from."""
