"""The result of the `mixed` step: its tables, its words and its charts."""
