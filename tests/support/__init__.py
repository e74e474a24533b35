"""Reference implementations and data that several tests share."""
