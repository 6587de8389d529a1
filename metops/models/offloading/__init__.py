"""A field that exports through shuttle tankers."""
