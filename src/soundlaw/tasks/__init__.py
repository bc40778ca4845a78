"""What `diff`, `check`, `score` and `bench` find out, apart from how they print it."""
