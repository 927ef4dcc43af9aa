"""The measurements behind docs/performance*.md. tools/benchmark runs them."""
